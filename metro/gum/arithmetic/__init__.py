"""The rules of one step of a model: its value, its derivatives, its dimension and its scale."""
