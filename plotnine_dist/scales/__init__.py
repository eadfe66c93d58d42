"""Colour scales, their legends and guides, and the transforms of value axes."""
