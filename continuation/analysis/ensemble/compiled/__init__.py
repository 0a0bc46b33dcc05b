"""The loop over samples, in numba."""
