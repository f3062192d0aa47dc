"""Meshes, points and layouts."""
