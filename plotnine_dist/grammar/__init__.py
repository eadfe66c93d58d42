"""What joins an estimate to plotnine."""
