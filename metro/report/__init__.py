"""Results to documents. All rounding happens here."""
