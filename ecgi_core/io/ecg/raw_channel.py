"""A channel as a file has it."""

from dataclasses import dataclass

from ecgi_core.model import Floats


@dataclass(frozen=True, eq=False)
class RawChannel:
    """`unit` and `rate_hz` are None where the file does not state them."""

    name: str
    values: Floats
    unit: str | None
    rate_hz: float | None
    marked_bad: bool = False
    other_signal: bool = False
    """The file says that it is no ECG, though it may be a voltage."""
