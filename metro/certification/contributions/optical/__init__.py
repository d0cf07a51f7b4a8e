"""What a fit of the optics adds to the budget: one contribution for each such model."""
