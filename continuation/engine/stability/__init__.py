"""How many eigenvalues are unstable at a point. `assessment.assess` is the way in."""
