"""Anonymous copies, built from what is allowed and not by searching for what is not."""
