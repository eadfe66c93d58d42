"""How two samples of each column of a table differ, and why."""
