"""What chance would give, for every test and band. The study design picks the scheme."""
