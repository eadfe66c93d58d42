"""Checked rows with their weights, and what any sample has: ties, quantiles."""
