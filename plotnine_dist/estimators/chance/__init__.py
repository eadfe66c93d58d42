"""What chance would give: permutations, multipliers, the bootstrap, users' models."""
