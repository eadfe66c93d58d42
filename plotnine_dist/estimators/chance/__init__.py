"""What chance gives, for every test and band. The study design picks the scheme."""
