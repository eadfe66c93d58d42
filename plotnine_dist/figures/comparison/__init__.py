"""Figures of which columns differ between samples."""
