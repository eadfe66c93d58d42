"""Effects and shifts between two samples, and quantiles along a second variable."""
