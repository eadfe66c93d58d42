"""What the stats share that estimate one variable in each group."""
