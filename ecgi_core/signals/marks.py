"""A beat's boundaries and peaks as named marks that the user can move."""

from dataclasses import replace

from ecgi_core.model import Span, Waves

_SHORTEST_MS = 4.0
_ADDED_P_MS = (-170.0, -70.0)
"""From the QRS's start."""
_ADDED_T_MS = (100.0, 280.0)
"""From its end."""


def marks_of(waves: Waves) -> dict[str, float]:
    """'QRS start', 'QRS peak', 'QRS end' and so on, in order of time, then the ST window's two ends."""
    peaks = {"P": waves.p_peak_ms, "QRS": waves.qrs_peak_ms, "T": waves.t_peak_ms}
    marks: dict[str, float] = {}
    for name, span in waves.named().items():
        peak = peaks[name]
        middle = (span.start_ms + span.stop_ms) / 2 if peak is None else peak
        marks |= {f"{name} start": span.start_ms, f"{name} peak": middle, f"{name} end": span.stop_ms}
    return marks | ({"ST start": waves.st.start_ms, "ST end": waves.st.stop_ms} if waves.st else {})


def with_mark_at(waves: Waves, mark: str, time_ms: float, duration_ms: float) -> Waves:
    """A boundary stops at the next one, and takes its wave's peak and the ST window along."""
    marks = marks_of(waves)
    wave, _, kind = mark.partition(" ")
    if kind == "peak":
        low, high = marks[f"{wave} start"], marks[f"{wave} end"]
    else:
        chain = [
            name for name in marks if not name.endswith("peak") and name.startswith("ST") == (wave == "ST")
        ]
        times = [marks["QRS end"] if wave == "ST" else 0.0, *(marks[name] for name in chain), duration_ms]
        at = chain.index(mark) + 1
        low, high = (
            times[at - 1] + _SHORTEST_MS * (kind == "end"),
            times[at + 1] - _SHORTEST_MS * (kind == "start"),
        )
    marks[mark] = min(max(time_ms, low), high)

    def span(name: str) -> Span | None:
        return Span(marks[f"{name} start"], marks[f"{name} end"]) if f"{name} start" in marks else None

    def peak(name: str) -> float | None:
        within = span(name)
        return None if within is None else min(max(marks[f"{name} peak"], within.start_ms), within.stop_ms)

    qrs, st = span("QRS") or waves.qrs, span("ST")
    if st and st.start_ms < qrs.stop_ms:
        st = (
            Span(qrs.stop_ms, qrs.stop_ms + st.duration_ms)
            if qrs.stop_ms + st.duration_ms <= duration_ms
            else None
        )
    return Waves(qrs, span("P"), span("T"), waves.spikes, st, peak("P"), peak("QRS"), peak("T"))


def with_wave_toggled(waves: Waves, name: str, duration_ms: float) -> Waves:
    """Without its P or T wave, or with one at the usual place if there is room."""
    added = None
    if name not in waves.named():
        anchor_ms, offsets = (
            (waves.qrs.start_ms, _ADDED_P_MS) if name == "P" else (waves.qrs.stop_ms, _ADDED_T_MS)
        )
        start, stop = (min(max(anchor_ms + offset, 0), duration_ms) for offset in offsets)
        added = Span(start, stop) if stop - start >= _SHORTEST_MS else None
    return replace(waves, p=added, p_peak_ms=None) if name == "P" else replace(waves, t=added, t_peak_ms=None)
