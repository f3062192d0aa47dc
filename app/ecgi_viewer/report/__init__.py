"""What leaves the application: the report, pictures and animations. All of it draws with no display."""
