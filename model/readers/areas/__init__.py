"""Reads zones and places from GeoJSON, shapefiles and GeoPackages."""
