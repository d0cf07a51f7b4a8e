"""Finding and reading files, and writing output whole or not at all."""
