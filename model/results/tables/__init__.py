"""A run's tables: passengers and trains, waypoints, zones and stations."""
