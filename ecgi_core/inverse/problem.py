"""What every inverse method starts from."""

from dataclasses import dataclass
from functools import cached_property

from scipy import sparse

from ecgi_core.model.arrays import Floats
from ecgi_core.model.errors import InputError
from ecgi_core.model.signals import Span, Waves
from ecgi_core.model.surface import Surface
from ecgi_core.signals.spikes import without_spikes

_FEWEST_FRAMES = 3


@dataclass(frozen=True, eq=False)
class Problem:
    """The usable leads of one beat, each with its place on the torso."""

    torso: Surface
    heart: Surface
    mixing: sparse.csr_array
    """Leads × torso vertices."""
    signals_mv: Floats
    """Leads × samples, against whatever reference they were recorded with."""
    time_ms: Floats
    waves: Waves

    @cached_property
    def centred_mv(self) -> Floats:
        """The leads against their own mean, which takes the recording's reference out."""
        centred: Floats = self.signals_mv - self.signals_mv.mean(axis=0)
        return centred

    @cached_property
    def despiked_mv(self) -> Floats:
        """`centred_mv` with its pacing spikes bridged: they do not come from the heart."""
        return without_spikes(self.centred_mv, [spike.frames(self.time_ms) for spike in self.waves.spikes])

    def frames(self, window: Span | None) -> slice:
        """The samples in a window that the user gave, or all of them."""
        if window is None:
            return slice(0, len(self.time_ms))
        step_ms = self.time_ms[1] - self.time_ms[0]
        beat = Span(0, len(self.time_ms) * step_ms)
        if window.start_ms < 0 or window.stop_ms > beat.stop_ms + step_ms:
            raise InputError(f"The window {window} reaches outside the beat, which spans {beat}.")
        frames = window.frames(self.time_ms)
        if frames.stop - frames.start < _FEWEST_FRAMES:
            raise InputError(f"The window {window} holds fewer than {_FEWEST_FRAMES} samples. Widen it.")
        if not self.centred_mv[:, frames].any():
            raise InputError(f"All leads are equal throughout the window {window}: there is nothing to map.")
        return frames
