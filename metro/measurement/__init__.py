"""What was measured, in SI units and with its files read: the evidence that the contributions are functions of."""
