"""Reads one service day of a GTFS feed."""
