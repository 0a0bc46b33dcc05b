"""Many sets of parameter values: drawing them, R0 at each, and their statistics."""
