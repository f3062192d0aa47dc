"""The errors that the product raises on purpose. Their text is fit to show to a user."""

from collections.abc import Sequence

from ecgi_core.model.file_names import legible


class EcgiError(Exception):
    """A failure with a plain message that names the cause and, where there is one, the remedy."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(legible(message))
        self.details = legible(details)


class InputError(EcgiError):
    """A file, value or combination of inputs that cannot be used."""


class CancelledError(EcgiError):
    """The caller asked a long function to stop."""

    def __init__(self) -> None:
        super().__init__("Cancelled.")


def listed(names: Sequence[str], most: int = 6) -> str:
    """Names for a message, cut short: 'E1, E2 and 40 more'."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def counted(count: int, noun: str) -> str:
    """'1 lead', '3 leads'."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
