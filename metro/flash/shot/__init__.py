"""One shot from its records to what is kept of it."""
