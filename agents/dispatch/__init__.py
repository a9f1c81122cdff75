"""P1 as pure functions: tours, Eq. 3, mode choice and the compiled kernels."""
