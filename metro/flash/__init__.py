"""Heat flow in a flashed specimen, and fitting it to a record. Knows nothing of budgets."""
