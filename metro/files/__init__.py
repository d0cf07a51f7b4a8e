"""Text on disk to records in SI units, and finished output to disk."""
