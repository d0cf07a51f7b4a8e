"""Bytes to text, text to cells, and cells to numbers, dates and units."""
