"""The base classes of all stats and geoms, with their options and docstrings."""
