"""Tables that stay in their engine. Import this where it is used: it loads narwhals."""
