"""Checked samples with weights, and their sorting, ties, quantiles and neighbours."""
