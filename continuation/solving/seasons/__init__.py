"""Seasonal models: the periodic disease-free state, R0, and the families of periodic solutions."""
