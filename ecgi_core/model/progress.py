"""Progress reports and cancellation for long functions."""

from collections.abc import Callable
from dataclasses import dataclass

from ecgi_core.model.errors import CancelledError


@dataclass(frozen=True)
class Progress:
    """Tells `on_report` the fraction done and the step's name, and stops the work on request.

    Both callbacks run in the thread that does the work.
    """

    on_report: Callable[[float, str], None] | None = None
    is_cancelled: Callable[[], bool] | None = None

    def report(self, fraction: float, step: str = "") -> None:
        """Report a fraction from 0 to 1, or raise `CancelledError`."""
        if self.is_cancelled is not None and self.is_cancelled():
            raise CancelledError
        if self.on_report is not None:
            self.on_report(fraction, step)

    def part(self, start: float, stop: float, step: str = "") -> "Progress":
        """The progress of a step that takes the share of this one from `start` to `stop`."""
        self.report(start, step)
        return Progress(lambda fraction, inner: self.report(start + fraction * (stop - start), inner or step))


SILENT = Progress()
