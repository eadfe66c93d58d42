"""Text, labels and artists, fitted to the figure."""
