"""The disease-free state, R0 and invasion. `free_branch.DiseaseFreeBranch` is the way in."""
