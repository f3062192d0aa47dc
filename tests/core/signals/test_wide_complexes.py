"""Wide, paced, early, noisy and cut beats, drawn as a heart's vector seen from twelve sides."""

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator
from scipy.signal import butter, sosfilt, sosfiltfilt

from ecgi_core import InputError
from ecgi_core.model.signals import Recording
from ecgi_core.signals.beat import make_beat
from ecgi_core.signals.listing import list_beats
from ecgi_core.signals.spikes import find_spikes

ONSET_MS, LENGTH_MS = 250, 800
VIEWS = np.random.default_rng(3).normal(0, 0.6, (12, 3))
STIMULUS = VIEWS @ (0.3, -0.8, 0.5)
REST = (0, 0, 0)
# The vector in mV at so many ms after the onset. The last is the QRS's end.
NARROW = {0: REST, 12: (-0.1, 0, 0.15), 40: (1.3, 0.8, 0), 62: (-0.2, -0.1, -0.5), 85: REST}
WIDE = {0: REST, 35: (-0.3, 0.1, 0.3), 85: (-0.9, 1.2, 0.8), 115: (0.1, 1, 0.9), 160: REST}
SLOW_START = {0: REST, 30: (0, 0.1, 0), 70: (0, 0.3, 0.1), 110: (0.5, 1, 0.4), 130: (1.6, 0.4, 0), 150: REST}
PLATEAU = {0: REST, 25: (0.3, 0, 0.3), 55: (0.3, 0, 0.3), 110: (0.4, 1.2, 0), 140: (1, 0.6, 0), 180: REST}
LATE_SHELF = {0: REST, 15: (0, 0, 0.2), 40: (1.4, 0.6, 0), 70: (-0.3, 0, 0.3), 100: (-0.3, 0, 0.3), 140: REST}
ABERRANT = {0: REST, 20: (0.4, 0.2, 0.1), 40: (0.1, 0.1, 0.2), 60: (0.4, 0.3, 0.1), 120: REST}


def drawn(knots, *, p_wave=False):
    time_ms = np.arange(LENGTH_MS) - ONSET_MS
    vector = PchipInterpolator(list(knots), list(knots.values()))(time_ms.clip(0, max(knots))).T
    vector += np.outer((0.2, -0.2, -0.1), np.exp(-(((time_ms - 340) / 55) ** 2)))
    vector += p_wave * np.outer((0.07, 0.1, 0), np.exp(-(((time_ms + 100) / 25) ** 2)))
    return VIEWS @ vector


def paced(knots, spike_mv):
    beat = drawn(knots)
    beat[:, ONSET_MS - 8] += spike_mv * STIMULUS
    return beat


def in_a_row(beats, starts_ms=None):
    starts_ms = 900 * np.arange(len(beats)) if starts_ms is None else starts_ms
    signals = np.zeros((12, starts_ms[-1] + 1000))
    for beat, start in zip(beats, starts_ms, strict=True):
        signals[:, start : start + LENGTH_MS] += beat
    return signals


def recorded(signals, rate_hz=1000):
    noise = np.random.default_rng(0).normal(0, 0.004, signals.shape)
    return Recording(tuple(f"E{lead}" for lead in range(len(signals))), rate_hz, signals + noise)


def through(signals, order, cutoff_hz, run=sosfilt):
    return run(butter(order, cutoff_hz, fs=1000, output="sos"), signals)


@pytest.mark.parametrize("step", [1, 4])
@pytest.mark.parametrize("p_wave", [False, True])
@pytest.mark.parametrize("knots", [NARROW, WIDE, SLOW_START, PLATEAU, LATE_SHELF])
def test_a_qrs_keeps_its_slow_parts_and_takes_in_no_other_wave(knots, p_wave, step):
    waves = make_beat(recorded(drawn(knots, p_wave=p_wave)[:, ::step], 1000 / step)).waves
    assert (waves.qrs.start_ms, waves.qrs.stop_ms) == pytest.approx((ONSET_MS, ONSET_MS + max(knots)), abs=15)
    assert not waves.spikes


@pytest.mark.parametrize("margin_ms", [0, 30])
def test_a_record_cut_to_a_long_qrs_is_all_qrs(margin_ms):
    qrs = drawn(PLATEAU)[:, ONSET_MS - margin_ms : ONSET_MS + 180 + margin_ms]
    waves = make_beat(recorded(qrs)).waves
    assert (waves.qrs.start_ms, waves.qrs.stop_ms) == pytest.approx((margin_ms, margin_ms + 180), abs=8)
    assert waves.t is None


FILTERS = [(2, 25, sosfilt), (2, 40, sosfilt), (4, 40, sosfilt), (2, 40, sosfiltfilt), (4, 100, sosfiltfilt)]


@pytest.mark.parametrize("spike_mv", [10, 60])
@pytest.mark.parametrize("recorder", FILTERS)
def test_a_filtered_spike_is_marked_bridged_and_no_part_of_the_qrs(recorder, spike_mv):
    recording = recorded(through(in_a_row([paced(WIDE, spike_mv)] * 6), *recorder))
    assert [(beat.group, beat.paced) for beat in list_beats(recording).beats] == [(0, True)] * 6
    beat = make_beat(recording)
    spike, qrs = beat.waves.spikes[0], beat.waves.qrs
    assert 0 <= qrs.start_ms - spike.stop_ms < 15
    assert 130 < qrs.duration_ms < 175
    with_spike, without = (through(paced(WIDE, mv), *recorder)[:, : ONSET_MS + 30] for mv in (spike_mv, 0))
    left_mv = np.abs(beat.signals_mv[:, : round(spike.stop_ms)]).max() - np.abs(without).max()
    assert left_mv < 0.1 * np.abs(with_spike).max()


def test_a_filtered_spike_is_found_in_a_prepared_beat():
    waves = make_beat(recorded(through(paced(WIDE, 20), 2, 40))).waves
    (spike,) = waves.spikes
    assert spike.start_ms < ONSET_MS - 5 < spike.stop_ms <= waves.qrs.start_ms


def test_only_the_beats_that_have_a_filtered_spike_are_paced():
    has_spike = [True, True, False, True, True, False, True, True]
    signals = through(in_a_row([paced(WIDE, 10 * has) for has in has_spike]), 2, 40)
    assert [beat.paced for beat in list_beats(recorded(signals)).beats] == has_spike


@pytest.mark.parametrize("leads", [slice(None), slice(2), slice(4, 6)])
@pytest.mark.parametrize("knots", [NARROW, WIDE, LATE_SHELF])
def test_a_filtered_qrs_is_no_spike(knots, leads):
    assert not make_beat(recorded(through(in_a_row([drawn(knots)] * 6)[leads], 2, 40))).waves.spikes


def test_a_held_spike_is_one_and_a_shift_of_level_or_a_records_end_is_none():
    signals = np.zeros((12, 1000))
    signals[:, 200:220] = signals[:, 600:] = STIMULUS[:, None]
    signals[:, 1] = signals[:, -2] = 3 * STIMULUS
    (spike,) = find_spikes(recorded(signals).signals_mv, 1000)
    assert (spike.start, spike.stop) == pytest.approx((200, 220), abs=1)


def test_a_low_early_beat_is_found():
    starts_ms = np.cumsum([0, *[1200] * 6, 430, 1300, *[1200] * 5])
    beats = [drawn(ABERRANT if index == 7 else NARROW, p_wave=index != 7) for index in range(14)]
    found = list_beats(recorded(in_a_row(beats, starts_ms)[:2])).beats
    assert [beat.group for beat in found] == [0] * 7 + [1] + [0] * 6


def test_bursts_of_noise_make_no_groups_and_hide_no_ectopic():
    ectopic = [index % 7 == 3 for index in range(28)]
    signals = in_a_row([drawn(WIDE if each else NARROW) for each in ectopic])
    band = butter(2, (3, 40), "bandpass", fs=1000, output="sos")
    noise = sosfiltfilt(band, np.random.default_rng(1).normal(size=signals.shape))
    bursts = 0.16 * noise / noise.std() * (np.arange(signals.shape[1]) % 8100 < 1800)
    assert [beat.group for beat in list_beats(recorded(signals + bursts)).beats] == ectopic


def test_a_change_of_posture_makes_no_group_in_two_leads():
    signals = in_a_row([drawn(NARROW)] * 20)[:2]
    signals[:, 12 * 900 :] *= 0.56
    assert [beat.group for beat in list_beats(recorded(signals)).beats] == [0] * 20


@pytest.mark.parametrize("into_ms", [20, 50, 90])
@pytest.mark.parametrize("knots", [NARROW, WIDE])
def test_a_beat_cut_by_either_edge_is_no_group(knots, into_ms):
    signals = in_a_row([drawn(knots)] * 8)[:, ONSET_MS + into_ms : 7 * 900 + ONSET_MS + into_ms]
    groups = [beat.group for beat in list_beats(recorded(signals)).beats]
    assert set(groups) == {0}
    assert len(groups) >= 6


def test_a_rate_too_low_for_a_qrs_is_refused():
    with pytest.raises(InputError, match="sampling rate"):
        list_beats(recorded(in_a_row([drawn(WIDE)] * 6)[:, ::40], 25))
