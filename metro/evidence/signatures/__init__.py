"""Signing a certificate, and judging the signatures that one carries."""
