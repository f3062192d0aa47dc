"""Painters for what `panels` describes. They work on a widget or an image, in any thread."""
