"""Dealing rows to panels and groups, and placing them there."""
