"""One variable: its density, its sections, and its shape in words."""
