"""What a signatory must be told, and what stops a certificate from being issued."""
