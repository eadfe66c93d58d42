"""Users' data: column types, wide tables and misread files. It knows no plot."""
