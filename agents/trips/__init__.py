"""The ways to make a trip, before any vehicle is chosen."""
