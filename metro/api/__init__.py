"""What the commands and the public functions do, as calls into the layers below."""
