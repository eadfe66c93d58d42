"""What every estimator leans on: errors, the rules of options, progress, threads."""
