"""Results to compare, from a certificate or a typed table."""
