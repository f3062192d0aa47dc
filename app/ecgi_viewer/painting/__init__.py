"""Painters for what `content` describes. They work on a widget or an image, in any thread."""
