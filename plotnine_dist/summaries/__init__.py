"""Functions that return a table."""
