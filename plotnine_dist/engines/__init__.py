"""Tables that stay in their engine, reduced there by queries written in narwhals.

Import its modules where they are used: they load narwhals.
"""
