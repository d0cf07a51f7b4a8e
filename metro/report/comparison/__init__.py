"""Comparisons and consensus values."""
