"""The one time cursor that drives every view, and its playback."""

from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal

from ecgi_core.model import Beat, Span
from ecgi_viewer.content.clock import strongest_moment_ms

_TICK_MS = 30
SPEEDS = {"1/50 speed": 0.02, "1/20 speed": 0.05, "1/10 speed": 0.1, "1/4 speed": 0.25, "Real time": 1.0}
LOOPS = {"Loop the beat": "beat", "Loop the QRS": "QRS", "Loop the T": "T", "Play once": None}


class Cursor(QObject):
    moved = Signal()
    playing_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.beat: Beat | None = None
        self.time_ms = 0.0
        self.speed = SPEEDS["1/20 speed"]
        self.loop: str | None = "beat"
        self._played_ms = 0.0
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._advance)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    @property
    def played_span(self) -> Span:
        assert self.beat is not None
        return self.beat.waves.named().get(self.loop or "", Span(0, self.beat.duration_ms))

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
            span = self.played_span
            self._played_ms = (
                self.time_ms
                if span.start_ms <= self.time_ms < span.stop_ms - 2000 / self.beat.rate_hz
                else span.start_ms
            )
            self._clock.start()
            self._timer.start()
        else:
            self._timer.stop()
        self.playing_changed.emit(self.is_playing)

    def _advance(self) -> None:
        # By the clock, so that a slow screen drops frames and keeps the speed.
        span, time_ms = self.played_span, self._played_ms + self._clock.restart() * self.speed
        if self.loop:
            time_ms = span.start_ms + (time_ms - span.start_ms) % span.duration_ms
        elif time_ms >= span.stop_ms:
            self.play(False)
        self.move_to(time_ms)
