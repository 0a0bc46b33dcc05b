"""From a file or a function to a `Description` of its model. One module or folder a format."""
