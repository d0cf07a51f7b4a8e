"""What studies of the batch, and checks of the instrument, add to a budget."""
