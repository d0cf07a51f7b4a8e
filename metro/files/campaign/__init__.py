"""A campaign file, with its instrument file, shots table and studies."""
