"""Detect clusters, series and counts that a test was not told of, and warn of them."""
