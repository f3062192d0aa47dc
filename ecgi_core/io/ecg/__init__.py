"""One module a format, and the rules that all channels pass."""
