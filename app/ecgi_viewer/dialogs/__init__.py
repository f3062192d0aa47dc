"""Dialogs. None blocks: each reports through a callback."""
