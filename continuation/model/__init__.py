"""`Model`, and loading one by name or path."""
