"""Matplotlib figures. Each `plot_` function draws on the axes given, or on new ones."""
