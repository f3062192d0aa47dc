"""The one time cursor that drives every view, and its playback."""

import numpy as np
from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal

from ecgi_core.model.signals import Beat

_TICK_MS = 30
BEAT_MS_PER_SECOND = 50.0


def strongest_moment_ms(beat: Beat) -> float:
    """When, within the QRS, the leads differ most."""
    frames = beat.waves.qrs.frames(beat.time_ms)
    usable = beat.usable_mv[:, frames]
    spread = usable.std(axis=0) if len(usable) > 2 else np.abs(usable).max(axis=0)
    return float(beat.time_ms[frames][spread.argmax()])


class Cursor(QObject):
    moved = Signal()
    playing_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.beat: Beat | None = None
        self.time_ms = 0.0
        self._played_ms = 0.0
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._advance)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def follow(self, beat: Beat | None) -> None:
        """Start at a new beat's strongest moment; stay put through a change of filter."""
        previous, self.beat = self.beat, beat
        if (
            beat is None
            or previous is None
            or not beat.waves.qrs.overlaps(previous.waves.qrs)
            or beat.sample_count != previous.sample_count
        ):
            self.play(False)
            self.time_ms = strongest_moment_ms(beat) if beat else 0.0
            self.moved.emit()

    def move_to(self, time_ms: float) -> None:
        """To the nearest sample of the beat."""
        self._played_ms = time_ms
        if self.beat:
            step_ms = 1000 / self.beat.rate_hz
            time_ms = step_ms * round(min(max(time_ms / step_ms, 0), self.beat.sample_count - 1))
            if time_ms != self.time_ms:
                self.time_ms = time_ms
                self.moved.emit()

    def step(self, samples: int) -> None:
        self.play(False)
        if self.beat:
            self.move_to(self.time_ms + samples * 1000 / self.beat.rate_hz)

    def play(self, playing: bool) -> None:
        if playing and self.beat:
            self._played_ms = self.time_ms
            self._clock.start()
            self._timer.start()
        else:
            self._timer.stop()
        self.playing_changed.emit(self.is_playing)

    def _advance(self) -> None:
        # By the clock, so that a slow screen drops frames and keeps the speed.
        if self.beat:
            self.move_to(
                (self._played_ms + self._clock.restart() * BEAT_MS_PER_SECOND / 1000) % self.beat.duration_ms
            )
