"""Mixture decompositions, their nulls and their tests."""
