"""Geoms: from a data frame to matplotlib artists."""
