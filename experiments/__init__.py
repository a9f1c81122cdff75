"""Sweeps, statistics and the four experiments of the paper."""
