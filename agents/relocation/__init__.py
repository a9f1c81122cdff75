"""P2 and the other relocation policies as pure functions."""
