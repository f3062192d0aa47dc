"""Functions from one study to the next."""
