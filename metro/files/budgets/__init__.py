"""Budget files, and printed budgets to audit."""
