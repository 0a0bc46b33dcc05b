"""Periodic orbits by orthogonal collocation, as a corrector for the stepping loop.

The loop sees only a summary of each orbit: its means, the size of its first harmonic, its period
and the parameters. None of those depends on the mesh or the phase.
"""
