"""Measurements of accuracy and speed. Tests share the scoring code."""
