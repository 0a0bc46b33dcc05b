"""One folder a question, entered at the function of its name in `__init__.py`."""
