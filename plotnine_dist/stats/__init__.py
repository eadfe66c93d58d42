"""Stats: from a data frame, through an estimator, to a data frame."""
