"""Users' data: kinds of column, the `Table` protocol, misread files. No plots."""
