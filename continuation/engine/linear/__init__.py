"""The linear algebra of a step, on preallocated arrays."""
