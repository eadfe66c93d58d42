"""What a column's values are like: its `Profile`, and grids and scores that suit it."""
