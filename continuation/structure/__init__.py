"""What the equations say before any solving. `reduction.reduced` is the way in."""
