"""Functions that return a plot, made of the public layers."""
