"""Readers of who travels: files of trips, counts between zones, and where people live and work."""
