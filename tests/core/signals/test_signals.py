from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import ecgi_core
from ecgi_core import InputError
from ecgi_core.geometry import spread_out
from ecgi_core.model.signals import Preparation, Recording, Span, Waves
from ecgi_core.signals import quality
from ecgi_core.signals.beat import make_beat
from ecgi_core.signals.cleaning import cleaned
from ecgi_core.signals.filters import low_passed
from ecgi_core.signals.listing import list_beats
from ecgi_core.signals.marks import marks_of, with_mark_at, with_wave_toggled
from ecgi_core.simulate.beats import QRS_ONSET_MS
from ecgi_core.simulate.recorder import Interference, add_interference, exhaled, in_sequence
from ecgi_core.simulate.rhythms import ectopic_recording, mixed_rhythm
from ecgi_core.simulate.sites import direction_of
from ecgi_core.study.edits.beat import prepared, with_lead, with_preparation, with_waves

CHANNELS = tuple(f"E{number}" for number in range(1, 129))


@pytest.fixture(scope="module")
def templates(chest):
    ectopic = chest.focal(direction_of("rv-outflow"))
    return SimpleNamespace(sinus_mv=chest.sinus().leads_mv, ectopic_mv=ectopic.leads_mv, ectopic=ectopic)


def steady(beat, count, interval_s=0.9, **interference):
    """A recording of one shape, and the same with nothing added."""
    clean = in_sequence(
        [(0.3 + interval_s * index, beat) for index in range(count)], 1000, 0.5 + interval_s * count
    )
    signals = clean.copy()
    add_interference(signals, 1000, Interference(**interference), np.random.default_rng(1))
    return Recording(CHANNELS[: len(beat)], 1000, signals), clean


def error_from(beat, template):
    """The usable leads less the template that made them, at the best whole-sample shift."""
    template = template[[name not in beat.unusable for name in beat.channels], 100:600]
    shifted = (beat.usable_mv[:, start : start + 500] - template for start in range(beat.sample_count - 500))
    return min(shifted, key=lambda error: (error**2).sum())


def test_the_three_bad_leads_are_found_with_their_reasons(raw_example):
    assert {fault.channel: fault.reason for fault in raw_example.beat.faults} == {
        "E30": "flat",
        "E53": "noisy",
        "E99": "clipped",
    }
    assert len(raw_example.leads[0]) == 125


def test_beats_are_found_grouped_and_delimited(raw_example):
    beats, truth = list_beats(raw_example.recording).beats, mixed_rhythm(30)
    assert [beat.group for beat in beats] == [int(is_ectopic) for _, is_ectopic in truth]
    np.testing.assert_allclose(
        [beat.qrs_on_ms for beat in beats],
        [round(1000 * start) + QRS_ONSET_MS for start, _ in truth],
        atol=10,
    )
    assert not any(beat.paced for beat in beats)


def test_a_smooth_ectopic_beat_is_found_in_few_leads(raw_example):
    rows = np.setdiff1d(spread_out(raw_example.electrodes.positions_mm, 24), [29, 52, 98])
    names = tuple(CHANNELS[row] for row in rows)
    recording = Recording(names, 1000, raw_example.recording.signals_mv[rows, :9000])
    beat = make_beat(recording, Preparation())
    assert (beat.like_beats, beat.all_beats) == (8, 10)


def test_a_known_st_shift_survives_the_cleaning(chest, templates):
    time_ms = np.arange(720)
    plateau = np.clip((time_ms - 260) / 20, 0, 1) * np.clip((520 - time_ms) / 100, 0, 1)
    pattern = templates.ectopic_mv[:, 260] / np.abs(templates.ectopic_mv[:, 260]).max()
    injured = templates.sinus_mv + 0.25 * np.outer(pattern, plateau)
    beat = make_beat(ectopic_recording(chest, injured, templates.ectopic).recording)
    assert np.abs(error_from(beat, injured)[:, 220:280].mean(axis=1)).max() < 0.020
    st = beat.waves.st.frames(beat.time_ms)
    assert np.abs(beat.usable_mv[:, st]).max() > 0.2


@pytest.mark.parametrize("count", [9, 36])
def test_averaging_lowers_noise_by_the_root_of_the_count_and_says_so(templates, count):
    recording = steady(templates.sinus_mv, count, noise_mv=0.05)[0]
    one, all_of_them = (make_beat(recording, Preparation(single=single)) for single in (True, False))
    noise = [np.median(error_from(beat, templates.sinus_mv).std(axis=1)) for beat in (one, all_of_them)]
    assert len(all_of_them.members_ms) == count
    assert noise[0] / noise[1] == pytest.approx(np.sqrt(count), rel=0.15)
    assert [one.noise_uv, all_of_them.noise_uv] == pytest.approx(1000 * np.array(noise), rel=0.2)


def test_the_ectopic_origin_is_that_of_the_clean_beat(raw_example, templates):
    clean = prepared(
        raw_example.with_map(recording=Recording(CHANNELS, 1000, templates.ectopic_mv), beat=None)
    )
    origins = [
        ecgi_core.reconstruct(study).results["potentials"].origin_mm
        for study in (clean, ecgi_core.prepare_beat(raw_example, group=1))
    ]
    assert np.linalg.norm(origins[0] - origins[1]) < 5


@pytest.mark.parametrize("mains_hz", [49.8, 60.1])
def test_hum_is_detected_and_removed_with_no_ringing(templates, mains_hz):
    recording, clean = steady(
        templates.sinus_mv[::8], 12, noise_mv=0, hum_mv=0.5, mains_hz=mains_hz, drift_mv=0
    )
    source = cleaned(recording, Preparation(baseline=False))
    assert source.mains_hz == pytest.approx(mains_hz, abs=0.05)
    error = source.signals_mv - clean
    assert np.abs(error - np.median(error, axis=1, keepdims=True)).max() < 0.005


def test_a_clean_recording_gets_no_mains_filter(templates):
    assert cleaned(steady(templates.sinus_mv[::8], 12, hum_mv=0)[0], Preparation()).mains_hz == 0


def test_the_low_pass_shifts_nothing():
    slow, fast = np.sin(2 * np.pi * np.outer([20, 300], np.arange(2000) / 1000))
    np.testing.assert_allclose(low_passed(slow + fast, 100, 1000)[100:-100], slow[100:-100], atol=1e-3)


def test_every_step_can_be_undone_because_the_raw_data_stay(raw_example):
    raw = raw_example.recording.signals_mv.copy()
    unfiltered = prepared(with_preparation(raw_example, mains_hz=0.0, low_pass_hz=0.0, baseline=False))
    assert unfiltered.beat.noise_uv > 5 * raw_example.beat.noise_uv
    np.testing.assert_array_equal(unfiltered.recording.signals_mv, raw)
    assert ecgi_core.prepare_beat(unfiltered).beat.digest == raw_example.beat.digest


def test_the_user_overrules_the_verdict_on_a_lead(raw_example):
    study = prepared(with_lead(with_lead(raw_example, "E53", usable=True), "E1", usable=False))
    assert study.beat.unusable == ("E1", "E30", "E99")


def test_gaps_and_a_reversed_lead_are_found(raw_example):
    signals = raw_example.recording.signals_mv.copy()
    signals[5, 4000:4300], signals[35] = np.nan, -signals[35]
    signals[70, 15_000:] = 0.4
    beat = prepared(
        raw_example.with_map(recording=replace(raw_example.recording, signals_mv=signals), beat=None)
    ).beat
    faults = {
        fault.channel: fault.reason for fault in beat.faults if fault.channel not in raw_example.beat.unusable
    }
    assert faults == {"E6": quality.MISSING, "E36": quality.AT_ODDS, "E71": quality.FLAT}
    assert np.isfinite(beat.signals_mv).all()


def test_end_expiration_picks_the_beats_with_empty_lungs(raw_example):
    members_ms = np.array(ecgi_core.prepare_beat(raw_example, end_expiration=True).beat.members_ms)
    assert 4 <= len(members_ms) < 0.6 * len(raw_example.beat.members_ms)
    assert exhaled(members_ms / 1000).mean() > 0.6


def test_in_a_fixed_rhythm_the_amplitudes_alone_give_the_breath(templates):
    beat = make_beat(steady(templates.sinus_mv, 30)[0], Preparation(end_expiration=True))
    assert exhaled(np.array(beat.members_ms) / 1000).min() > 0.3


def test_a_single_beat_can_be_chosen(raw_example):
    (time_ms,) = ecgi_core.prepare_beat(raw_example, beat_at_ms=2800).beat.members_ms
    assert time_ms == pytest.approx(raw_example.truth.beats_ms[0], abs=40)


def test_pacing_spikes_are_recognised_and_are_not_beats(templates):
    paced = templates.ectopic_mv.copy()
    for at in (40, 190):
        paced[:, at : at + 2] += 6 * templates.sinus_mv[:, 240:241]
    recording = steady(paced, 10)[0]
    assert [beat.paced for beat in list_beats(recording).beats] == [True] * 10
    beat = make_beat(recording)
    atrial, ventricular, next_atrial = (spike.start_ms for spike in beat.waves.spikes)
    assert (ventricular - atrial, next_atrial - atrial) == (150, 900)
    assert 0 < beat.waves.qrs.start_ms - ventricular < 25
    assert np.abs(error_from(beat, templates.ectopic_mv)).max() < 0.06


def test_a_recording_with_no_reference_is_taken_against_its_mean(templates):
    recording = steady(templates.sinus_mv, 10)[0]
    floating = (
        recording.signals_mv
        + 20 * np.sin(np.arange(recording.sample_count) / 90)
        + np.linspace(-40, 40, 128)[:, None]
    )
    beat = make_beat(replace(recording, signals_mv=floating, unreferenced=True))
    assert error_from(beat, templates.sinus_mv).std() < 0.01


def test_a_prepared_beat_is_left_exactly_as_it_is(example):
    np.testing.assert_array_equal(example.beat.signals_mv, example.recording.signals_mv)
    assert (example.beat.members_ms, example.beat.faults) == ((), ())


def test_two_whole_beats_are_averaged_and_one_with_part_of_the_next_is_not(templates):
    recording, _ = steady(templates.sinus_mv[:12], 2)
    assert len(make_beat(recording).members_ms) == 2
    cut = make_beat(replace(recording, signals_mv=recording.signals_mv[:, :1650]), Preparation(mains_hz=50))
    assert not cut.members_ms
    assert "no filter is applied" in cut.notes[0]


@pytest.mark.parametrize("padding", [(0, 300), (300, 0)])
def test_padding_beside_offsets_is_no_fault_and_no_beat(templates, padding):
    recording, _ = steady(templates.sinus_mv[:12], 8)
    signals = np.pad(recording.signals_mv + np.linspace(-8, 8, 12)[:, None], ((0, 0), padding))
    listing = list_beats(replace(recording, signals_mv=signals))
    assert (len(listing.beats), listing.bad_channels) == (8, {})


def test_noise_holds_no_beat():
    with pytest.raises(InputError, match="No heartbeat"):
        make_beat(Recording(CHANNELS[:8], 500, np.random.default_rng(0).normal(0, 0.1, (8, 10_000))))


WAVES = Waves(
    Span(200, 300),
    Span(50, 150),
    Span(400, 600),
    st=Span(340, 380),
    p_peak_ms=100,
    qrs_peak_ms=250,
    t_peak_ms=500,
)


@pytest.mark.parametrize(
    ("mark", "to", "changes"),
    [
        ("QRS start", 0, {"QRS start": 150}),
        ("QRS end", 360, {"QRS end": 360, "ST start": 360, "ST end": 400}),
        ("T end", 450, {"T end": 450, "T peak": 450}),
        ("T end", 900, {"T end": 700}),
        ("P peak", 170, {"P peak": 150}),
        ("ST start", 390, {"ST start": 376}),
    ],
)
def test_marks_keep_their_order(mark, to, changes):
    assert marks_of(with_mark_at(WAVES, mark, to, 700)) == marks_of(WAVES) | changes


def test_a_wave_can_be_removed_and_added():
    assert with_wave_toggled(WAVES, "P", 700).p is None
    assert with_wave_toggled(with_wave_toggled(WAVES, "T", 700), "T", 700).t == Span(400, 580)


def test_the_users_marks_outlast_a_filter_and_a_save_but_not_another_beat(raw_example, tmp_path):
    ecgi_core.save_study(
        with_preparation(with_waves(raw_example, WAVES), low_pass_hz=40.0), tmp_path / "s.ecgi"
    )
    study = prepared(ecgi_core.open_study(tmp_path / "s.ecgi"))
    assert study.beat.waves == WAVES
    assert prepared(with_preparation(study, beat_at_ms=2800.0)).beat.waves != WAVES
