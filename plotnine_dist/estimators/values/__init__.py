"""The `Profile` of a column's values, and grids and normal scores that suit them."""
