"""Immutable values shared by every layer. Millimetres, milliseconds, millivolts; LPS frame."""
