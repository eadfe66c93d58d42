"""Null distributions for two samples, and for data against a simulated null."""
