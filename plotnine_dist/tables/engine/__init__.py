"""Tables that stay in their engine. This loads narwhals, so import it at first use."""
