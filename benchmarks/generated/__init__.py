"""Random compartment models, judged by a checker that shares no code with the library."""
