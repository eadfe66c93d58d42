"""Assigning rows to panels and groups, and positioning them there."""
