"""Uncertainty by the GUM (JCGM 100). Knows nothing of heat."""
