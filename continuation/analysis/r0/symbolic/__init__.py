"""Closed forms by SymPy. Only a child process imports these modules, so that it can be stopped."""
