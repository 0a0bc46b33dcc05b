"""Trace all the branches of equilibria in one parameter, and refine their special points."""
