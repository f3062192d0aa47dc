"""Pictures that leave the application."""
