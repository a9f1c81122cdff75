"""Reads a street network: an OpenStreetMap extract, GraphML, or tables of nodes and edges."""
