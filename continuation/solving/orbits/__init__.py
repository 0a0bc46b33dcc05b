"""Periodic orbits: solving for one, and following the families that Hopf points start."""
