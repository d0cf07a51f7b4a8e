"""Coats and known layers, whose stated figures are inputs of the model."""
