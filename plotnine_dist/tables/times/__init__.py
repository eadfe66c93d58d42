"""Samples that are spans of time, and the columns that only restate that time."""
