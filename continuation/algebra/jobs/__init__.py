"""One module for each job, whose `run` takes a task and yields messages."""
