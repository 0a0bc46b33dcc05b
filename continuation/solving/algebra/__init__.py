"""Ask a child process for exact algebra."""
