"""How a sweep is run: its grid, its folder, and the cores or the cluster that do the work."""
