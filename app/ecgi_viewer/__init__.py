"""The window and the command line. Internal: scripts use `ecgi_core`."""
