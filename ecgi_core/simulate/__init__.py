"""Simulated recordings, made with a model that no inverse method uses."""
