"""A study of several maps."""

import json
from dataclasses import replace

import numpy as np
import pytest

import ecgi_core
from ecgi_core import InputError
from ecgi_core.findings.comparison import qrs_match
from ecgi_core.model import BeatMove, Comparison, Patient, Span, Typed
from ecgi_core.signals import raw_source
from ecgi_core.storage import ChangedOnDiskError, save_over, stamp_of
from ecgi_core.study import (
    prepared,
    with_beat_moved,
    with_heart_moved,
    with_lead,
    with_notes,
    with_proposed_maps,
)
from ecgi_core.study.edits.electrodes import with_channel


@pytest.fixture(scope="module")
def sinus(raw_example):
    return ecgi_core.prepare_beat(raw_example)


@pytest.fixture(scope="module")
def both(sinus):
    study = ecgi_core.add_map(ecgi_core.reconstruct(sinus, "activation"), "PVC", group=1)
    return ecgi_core.reconstruct(study, "activation", map="pvc")


def test_each_map_has_its_own_beat_and_origin(both, raw_example):
    first, second = (ecgi_core.result_findings(both, map=name) for name in (None, "PVC"))
    assert ecgi_core.map_names(both) == ("Map 1", "PVC")
    assert (first["origin"], first["explanation"], first["like_beats"]) == (None, "conducted", 25)
    assert (second["like_beats"], second["share"]) == (8, pytest.approx(8 / 33))
    assert (
        np.linalg.norm(second["origin"]["position_mm"] - raw_example.truth.origin_mm)
        < second["origin"]["radius_mm"]
    )
    assert json.loads(json.dumps(second, allow_nan=False))["origin"]["chamber"] == "right"
    np.testing.assert_array_equal(
        ecgi_core.result_arrays(both, map="PVC")["origin_mm"], second["origin"]["position_mm"]
    )


def test_with_no_map_named_it_is_the_first_whichever_is_on_show(both):
    study = ecgi_core.reconstruct(both.showing(1), "dipole")
    assert ([list(each.results) for each in study.maps], study.shown) == (
        [["activation", "dipole"], ["activation"]],
        1,
    )
    assert np.isnan(ecgi_core.result_arrays(study, "activation")["origin_mm"]).all()
    assert [list(each.results) for each in ecgi_core.prepare_beat(study, low_pass_hz=40).maps] == [
        [],
        ["activation"],
    ]


@pytest.mark.parametrize("method", ["potentials", "activation", "dipole"])
def test_a_second_map_costs_no_boundary_elements(both, monkeypatch, method):
    study = ecgi_core.reconstruct(both, method)
    for module in ("transfer", "muscle"):
        monkeypatch.setattr(f"ecgi_core.forward.{module}.layer_matrices", None)
    assert method in ecgi_core.reconstruct(study, method, map="PVC").maps[1].results


def test_a_shared_edit_outdates_every_map_and_a_maps_own_only_that(both):
    assert [each.results for each in with_heart_moved(both, np.eye(3), np.array([0, 2.0, 0])).maps] == [
        {},
        {},
    ]
    assert [each.beat for each in with_channel(both, 0, "E2").maps] == [None, None]
    assert [each.preparation.forced_bad for each in with_lead(both, "E1", usable=False).maps] == [
        ("E1",),
        ("E1",),
    ]
    assert [
        bool(each.results) for each in ecgi_core.prepare_beat(both, group=1, low_pass_hz=40, map="PVC").maps
    ] == [True, False]


def test_names_are_checked_and_a_deleted_map_is_compared_no_more(both):
    for name, reason in (("pvc ", "already"), ("", "1 to 60"), ("a\0", "printable")):
        with pytest.raises(InputError, match=reason):
            ecgi_core.add_map(both, name)
    with pytest.raises(InputError, match="Its maps are “Map 1”, “PVC”"):
        ecgi_core.reconstruct(both, map="VT")
    with pytest.raises(InputError, match="no group 5"):
        ecgi_core.add_map(both, "VT", group=5)
    compared = ecgi_core.rename_map(
        with_notes(both, comparison=Comparison("", map_key=both.maps[1].key)), "PVC", "VT"
    )
    alone = ecgi_core.remove_map(compared.showing(1), "VT")
    assert (ecgi_core.map_names(alone), alone.shown, alone.notes.comparison) == (("Map 1",), 0, None)
    with pytest.raises(InputError, match="at least one"):
        ecgi_core.remove_map(alone, "Map 1")


def test_another_recording_must_be_this_patients_on_these_electrodes(both, example, example_folder, tmp_path):
    study = ecgi_core.reconstruct(
        ecgi_core.add_map(both, "Paced", ecg=example_folder / "ecg.hea"), "activation", map="Paced"
    )
    assert (
        np.linalg.norm(ecgi_core.result_arrays(study, map="Paced")["origin_mm"] - example.truth.origin_mm)
        < 10
    )
    again = ecgi_core.add_map(study, "Again", ecg=example_folder / "ecg.hea", rate_hz=500)
    assert again.maps[3].recording is again.maps[2].recording
    assert any("own rate" in note for note in again.maps[3].source.notes)
    with pytest.raises(InputError, match="none is given"):
        ecgi_core.add_map(study, "Scaled", unit="uV")
    rows = np.random.default_rng(0).normal(size=(500, 3))
    np.savetxt(tmp_path / "few.csv", rows, delimiter=",", header="E1,E2,E3", comments="")
    with pytest.raises(InputError, match="lacks the channels E4"):
        ecgi_core.add_map(both, "Few", ecg=tmp_path / "few.csv", rate_hz=1000, unit="mV")


def test_the_maps_come_back_from_the_file_with_one_recording(both, sinus, tmp_path):
    typed = Typed(Patient("Test Phantom", "7"), "2024-03-09", "2024-03-01", "A. Reader")
    for name, study in (("one", sinus), ("two", replace(both, typed=typed))):
        ecgi_core.save_study(study, tmp_path / f"{name}.ecgi")
    back = ecgi_core.open_study(tmp_path / "two.ecgi")
    assert (back.typed, back.recorded_at) == (typed, "2024-03-09")
    assert back.maps[0].recording is back.maps[1].recording
    assert ecgi_core.result_findings(back, map="PVC") == ecgi_core.result_findings(both, map="PVC")
    assert (tmp_path / "two.ecgi").stat().st_size < 1.2 * (tmp_path / "one.ecgi").stat().st_size


def test_a_file_that_someone_else_has_changed_is_not_saved_over(example, tmp_path):
    path = tmp_path / "study.ecgi"
    stamp = save_over(example, path, None)
    stamp = save_over(example, path, stamp)
    ecgi_core.save_study(with_notes(example, text="theirs"), path)
    with pytest.raises(ChangedOnDiskError):
        save_over(example, path, stamp)
    assert ecgi_core.open_study(path).notes.text == "theirs"
    assert stamp_of(path) != stamp


def test_two_maps_are_compared_by_their_qrs_origins_and_activation(both, example_folder, example):
    single = ecgi_core.add_map(both, "One", beat_at_ms=both.maps[1].beat.members_ms[2])
    alike, unlike = (
        ecgi_core.compare_maps(single, "PVC", "One"),
        ecgi_core.compare_maps(single, "PVC", "Map 1"),
    )
    assert alike["qrs_match"] > 0.97 > 0.6 > unlike["qrs_match"]
    assert (alike["origins_differ"], unlike["origins_apart_mm"]) == (False, None)
    assert alike["activation_difference_ms"] < 5 < 20 < unlike["activation_difference_ms"]
    paced = ecgi_core.compare_maps(
        ecgi_core.add_map(both, "Paced", ecg=example_folder / "ecg.hea"), "PVC", "Paced"
    )
    true_mm = example.truth.origin_mm - both.truth.origin_mm
    assert np.linalg.norm(paced["origin_offset_mm"] - true_mm) < 15
    assert (paced["origins_differ"], paced["direction"].split(",")[0]) == (True, "left")


def test_the_match_finds_the_shift_and_a_reversed_lead(example):
    beat, qrs = replace(example.beat, unusable=example.beat.channels[12:]), example.beat.waves.qrs
    later = np.roll(beat.signals_mv, 17, axis=1) * np.where(np.arange(128) == 3, -2, 2)[:, None]
    mismarked = replace(beat.waves, qrs=Span(qrs.start_ms + 5, qrs.stop_ms + 5), spikes=())
    match = qrs_match(beat, replace(beat, signals_mv=later, waves=mismarked))
    assert match.shift_ms == -17
    np.testing.assert_allclose(match.correlations, np.where(np.arange(12) == 3, -1, 1), atol=1e-4)


def test_a_map_is_proposed_for_each_group(sinus, example):
    proposed = with_proposed_maps(sinus)
    assert (ecgi_core.map_names(proposed), proposed.shown) == (("Narrow 1", "Early 1"), 0)
    assert [each.beat.like_beats for each in proposed.maps] == [25, 8]
    assert with_proposed_maps(example) is example


def test_a_beat_is_moved_and_groups_are_merged_for_every_map(both):
    normal, early = (each.beat.members_ms for each in both.maps)
    moved = with_beat_moved(both, BeatMove(early[0], normal[0]))
    assert [prepared(moved.showing(at)).beat.like_beats for at in range(2)] == [26, 7]
    merged = prepared(with_beat_moved(both, BeatMove(early[0], normal[0], with_its_group=True)))
    assert (merged.beat.like_beats, len(merged.beat.members_ms) > len(normal)) == (33, True)


def test_a_beat_moved_away_and_back_is_aligned_as_before(sinus):
    times_ms = raw_source(sinus.recording, sinus.preparation).rhythm.times_ms
    early = ecgi_core.prepare_beat(sinus, group=1).beat.members_ms
    there_and_back = sinus
    for move in (BeatMove(times_ms[1], early[0]), BeatMove(times_ms[1], times_ms[0])):
        there_and_back = with_beat_moved(there_and_back, move)
    back_ms = raw_source(sinus.recording, there_and_back.preparation).rhythm.times_ms
    assert np.abs(back_ms - times_ms).max() < 1.5


def test_the_beat_says_why_others_of_its_shape_were_left_out(sinus):
    (left_out,) = (each for each in sinus.beat.left_out if "early beat" in each.reason)
    assert len(left_out.times_ms) >= 7
    assert len(sinus.beat.members_ms) + sum(len(each.times_ms) for each in sinus.beat.left_out) == 25
