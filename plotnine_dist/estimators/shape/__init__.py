"""One variable: its density, its sectioned density, and tests of its shape."""
