"""Results in HDF5, and the checks that keep a damaged file from being read."""
