"""One-call figures and tables, put together from the layers."""
