"""The service's areas, stops and shifts, placed in the region."""
