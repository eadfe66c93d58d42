"""What the stats share that make one estimate from a panel's rows."""
