"""Whole campaigns on the virtual instrument, and the test of a budget against their known truth."""
