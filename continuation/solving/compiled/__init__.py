"""The shared parts that know epidemiology and run in numba."""
