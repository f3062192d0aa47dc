"""The study file, its migrations, anonymous copies and exports."""
