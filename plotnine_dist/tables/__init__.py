"""Reading users' data: kinds of column, the `Table` protocol, and misread files."""
