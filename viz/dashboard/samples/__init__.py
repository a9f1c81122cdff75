"""What the page is told about a run: its scenery, a sample at each tick, and its history."""
