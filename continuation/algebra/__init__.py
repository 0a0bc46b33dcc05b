"""Exact algebra, with SymPy and FLINT. All but `task` runs in a child process only."""
