"""Equilibria from far away: where to start, and a damped Newton's method."""
