"""Copulas: ranks, maps, measures and their tests."""
