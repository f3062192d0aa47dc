"""Undo and redo, as a list of whole studies."""

from dataclasses import dataclass

from ecgi_core import Study

_MOST_STEPS = 100


@dataclass(eq=False)
class Step:
    label: str
    study: Study
    gesture: object = None


class History:
    def __init__(self, study: Study) -> None:
        self._steps = [Step("", study)]
        self._at = 0

    @property
    def current(self) -> Step:
        return self._steps[self._at]

    @property
    def undo_label(self) -> str | None:
        return self.current.label if self._at else None

    @property
    def redo_label(self) -> str | None:
        return self._steps[self._at + 1].label if self._at + 1 < len(self._steps) else None

    def push(self, label: str, study: Study, gesture: object = None) -> None:
        """Edits in a row with the same `gesture`, such as those of one drag, make one step."""
        goes_on = gesture is not None and gesture is self.current.gesture
        self._steps = [*self._steps[: self._at + 1 - goes_on], Step(label, study, gesture)][-_MOST_STEPS:]
        self._at = len(self._steps) - 1

    def move(self, steps: int) -> None:
        self._at = min(max(self._at + steps, 0), len(self._steps) - 1)
