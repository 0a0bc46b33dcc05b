"""What the questions share. `problem.pose` binds a model to the engine."""
