"""Single shots as tables, JSON and plots."""
