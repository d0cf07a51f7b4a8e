"""The least-squares fit of one record."""
