"""The study, the table of methods and the study file."""
