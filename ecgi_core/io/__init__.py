"""Files in and out: one module a format. Units are converted here and nowhere else."""
