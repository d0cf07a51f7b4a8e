"""What the data say of faults that nobody declared. docs/soundness.md gives the method and its reach."""
