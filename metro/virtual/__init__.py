"""A virtual instrument. It shares no numerics with the models that are fitted."""
