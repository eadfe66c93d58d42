"""What all methods share: samples, ties, resampling and the rules of options."""
