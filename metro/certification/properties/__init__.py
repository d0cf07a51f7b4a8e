"""Density, heat capacity and conductivity, as indicative values."""
