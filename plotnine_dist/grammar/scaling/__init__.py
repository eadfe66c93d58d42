"""Axes, ticks, legends and colours: what a layer asks of the plot's scales."""
