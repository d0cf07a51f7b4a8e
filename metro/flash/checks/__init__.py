"""Checks on a fitted record. Each may raise a flag, and some flags exclude the shot."""
