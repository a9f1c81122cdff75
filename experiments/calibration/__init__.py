"""Fits a scenario to an operator's records. `calibrating.py` has the steps, in order."""
