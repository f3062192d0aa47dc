"""Beat detection, grouping and wave boundaries against the labels of public databases."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from benchmarks.cases import DATA
from ecgi_core.io.readers import read_recording
from ecgi_core.model.arrays import Floats, Indices
from ecgi_core.model.signals import Preparation
from ecgi_core.signals.beat import AS_FOUND, make_beat
from ecgi_core.signals.cleaning import cleaned
from ecgi_core.signals.listing import list_beats
from ecgi_core.signals.vector import TWELVE_LEADS, vector_leads

_BEAT_SYMBOLS = "NLRBAaJSVrFejnE/fQ?"
_TOLERANCE_MS = 150
_WIDE_MS = 120


@dataclass(frozen=True)
class DetectionCounts:
    labelled: int
    found: int
    matched: int
    ectopic: int
    ectopic_in_dominant: int


def records(database: str) -> list[Path]:
    return sorted(path.with_suffix("") for path in (DATA / "ecg" / database).glob("*.hea"))


def _nearest(found_ms: Floats, wanted_ms: Floats) -> Indices:
    """For each wanted time the nearest found one, or -1. No found one is used twice."""
    nearest = np.array([np.abs(found_ms - time_ms).argmin() for time_ms in wanted_ms], dtype=np.int64)
    nearest[np.abs(found_ms[nearest] - wanted_ms) > _TOLERANCE_MS] = -1
    nearest[1:][np.diff(nearest) == 0] = -1
    return nearest


def detection_counts(record: Path) -> DetectionCounts:
    recording = read_recording(record).settled()
    beats, labels = list_beats(recording).beats, wfdb.rdann(str(record), "atr")
    is_beat = np.isin(labels.symbol, list(_BEAT_SYMBOLS))
    nearest = _nearest(
        np.array([beat.time_ms for beat in beats]), 1000 * labels.sample[is_beat] / recording.rate_hz
    )
    ectopic = np.array(labels.symbol)[is_beat] == "V"
    in_dominant = sum(beats[index].group == 0 for index in nearest[ectopic & (nearest >= 0)])
    return DetectionCounts(
        len(nearest), len(beats), int((nearest >= 0).sum()), int(ectopic.sum()), in_dominant
    )


def _labelled_boundaries(record: Path, rate_hz: float) -> list[Floats]:
    """For each beat labelled in most leads: the leads' median QRS peak, onset and end, and T end."""
    rows = []
    for lead in TWELVE_LEADS:
        labels = wfdb.rdann(str(record), lead)
        symbols, times = "".join(labels.symbol), 1000 * labels.sample / rate_hz
        for at in range(len(symbols)):
            if symbols.startswith("(N)", at):
                t_end = times[at + 5] if symbols.startswith("(t)", at + 3) else np.nan
                rows.append([times[at + 1], times[at], times[at + 2], t_end])
    table = np.array(sorted(rows))
    beats = np.split(table, np.flatnonzero(np.diff(table[:, 0]) > _TOLERANCE_MS) + 1)
    with warnings.catch_warnings(action="ignore"):  # a last beat may have no T wave in any lead
        return [np.nanmedian(beat, axis=0) for beat in beats if len(beat) > 6]


def boundary_errors(record: Path) -> Floats:
    """Beats × (QRS onset, QRS end, T end), in ms: infinite where missed, NaN where unlabelled."""
    recording = read_recording(record).settled()
    beats, truth = list_beats(recording).beats, np.array(_labelled_boundaries(record, recording.rate_hz))
    ours = np.array(
        [[beat.qrs_on_ms, beat.qrs_off_ms, beat.t_off_ms or np.inf] for beat in beats] + [[np.inf] * 3]
    )
    errors: Floats = ours[_nearest(np.array([beat.time_ms for beat in beats]), truth[:, 0])] - truth[:, 1:]
    return errors


def wide_complex_errors(record: Path) -> Floats:
    """Complexes that lead II's marks make wide × (as listed, in its group's average, alone).

    Each is our duration less that between the marks, in ms.
    """
    recording, labels = read_recording(record).settled(), wfdb.rdann(str(record), "ii")
    symbols, times_ms = "".join(labels.symbol), 1000 * labels.sample / recording.rate_hz
    beats, errors = list_beats(recording).beats, []
    for at in (at for at in range(len(symbols)) if symbols.startswith("(N)", at)):
        onset_ms, peak_ms, end_ms = times_ms[at : at + 3]
        if end_ms - onset_ms >= _WIDE_MS:
            listed = min(beats, key=lambda beat: abs(beat.time_ms - peak_ms))
            made = (
                make_beat(recording, Preparation(beat_at_ms=peak_ms, single=one)) for one in (False, True)
            )
            ours_ms = [listed.qrs_off_ms - listed.qrs_on_ms, *(beat.waves.qrs.duration_ms for beat in made)]
            errors.append(np.array(ours_ms) - (end_ms - onset_ms))
    return np.reshape(errors, (-1, 3))


def wide_complexes_right(errors_ms: Floats) -> Floats:
    """The share in each column. More is allowed over than under: all leads together outlast any one."""
    shares: Floats = ((errors_ms >= -15) & (errors_ms <= 45)).mean(axis=0)
    return shares


def kors_correlations() -> list[float]:
    """X, Y and Z from the twelve leads of `s0010_re` against the recorded ones, once cleaned."""
    recording = read_recording(DATA / "ecg/ptb/s0010_re").settled()
    derived = vector_leads(recording.channels[:12])
    assert derived is not None
    signals = cleaned(recording, AS_FOUND).signals_mv
    return [float(np.corrcoef(pair)[0, 1]) for pair in zip(derived.of(signals), signals[12:], strict=True)]


def frank_error_uv() -> float:
    """The largest difference of X, Y and Z made from the seven electrodes from those that come with them."""
    recording = read_recording(DATA / "cases/human-normal/frank").settled()
    derived = vector_leads(recording.channels[:7])
    assert derived is not None
    return 1000 * float(np.abs(derived.of(recording.signals_mv) - recording.signals_mv[7:]).max())
