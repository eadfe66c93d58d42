"""Signs that a test was not told how its rows were sampled, and the warnings."""
