"""Contributions of light: in specimens that it enters, and in a detector that follows Planck's law."""
