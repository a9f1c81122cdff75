"""Writes a first scenario for a city, from its files alone."""
