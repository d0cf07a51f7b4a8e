"""Any budget as a table or chart, in every format."""
