"""What maps draw under a run: water, parks, roads and names. No result depends on it."""
