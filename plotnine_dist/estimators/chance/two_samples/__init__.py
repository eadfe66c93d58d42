"""Chance in the contrasts of two samples, and of data against a simulated null."""
