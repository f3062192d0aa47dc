"""Surfaces: their geometry, checks, axes and generated shapes."""
