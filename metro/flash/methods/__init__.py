"""The classical point methods."""
