"""Relative densities: clouds, their components and their tests."""
