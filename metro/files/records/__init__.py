"""What instruments write: curves, pulse traces and tables of results."""
