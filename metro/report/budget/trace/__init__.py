"""The sheets on which an assessor follows a stated value, and the rows of its budget, back to the shots."""
