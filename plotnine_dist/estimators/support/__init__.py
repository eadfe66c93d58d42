"""What all estimators use: errors, rules for options, progress bars and threads."""
