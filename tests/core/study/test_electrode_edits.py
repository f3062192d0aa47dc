import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ecgi_core
from ecgi_core import InputError, Study
from ecgi_core.anatomy.layouts import fitted, layout_of, matched
from ecgi_core.anatomy.registration import register
from ecgi_core.forward import transfer
from ecgi_core.geometry.locate import distances_to
from ecgi_core.intake.inputs import with_files
from ecgi_core.io.readers import read_electrodes
from ecgi_core.io.reading import NO_OPTIONS
from ecgi_core.io.shapes import layout_files
from ecgi_core.io.shapes.layout_files import built_in_layouts, layout_named
from ecgi_core.model.anatomy import Tape
from ecgi_core.model.electrodes import Electrodes
from ecgi_core.model.signals import Recording
from ecgi_core.study.edits import electrodes as edits
from ecgi_core.study.edits.anatomy import with_tape
from ecgi_core.study.leads import match_channels
from ecgi_core.study.live import LiveMap
from tests.files import write_electrodes


@pytest.fixture(scope="module")
def taped():
    return with_tape(Study(), Tape(340, 230, 450))


def placed(name, study):
    electrodes = fitted(layout_named(name), study.chart)
    return dict(zip(electrodes.names, electrodes.positions_mm, strict=True))


@pytest.mark.parametrize("name", [*built_in_layouts(), "3 × 7"])
def test_every_layout_lies_on_the_skin_with_room_between(taped, name):
    positions = edits.with_layout(taped, layout_named(name)).electrodes.positions_mm
    assert distances_to(taped.torso, positions).max() < 1e-6
    assert np.sort(np.linalg.norm(positions[:, None] - positions, axis=2))[:, 1].min() > 25


def test_layouts_know_left_from_right_and_front_from_back(taped):
    belts, frank, twelve = (placed(name, taped) for name in ("5x16", "frank-m", "12-lead"))
    landmarks = [[0, -115], [170, 0], [0, 115], [-170, 0]]
    np.testing.assert_allclose([belts[f"E{number}"][:2] for number in (33, 37, 41, 45)], landmarks, atol=10)
    np.testing.assert_allclose([frank[name][:2] for name in "EAMI"], landmarks, atol=10)
    assert belts["E1"][2] > belts["E17"][2]
    assert twelve["RA"][0] < twelve["V1"][0] < 0 < twelve["V2"][0] < twelve["V4"][0] < twelve["V6"][0]


def test_ones_own_layout_comes_back_where_it_was(example, tmp_path):
    layout_files.write_layout(layout_of(example.electrodes, example.chart, "Vest"), tmp_path / "vest.json")
    again = fitted(layout_named(str(tmp_path / "vest.json")), example.chart)
    assert again.names == example.electrodes.names
    np.testing.assert_allclose(again.positions_mm, example.electrodes.positions_mm, atol=0.1)


@pytest.mark.parametrize(
    ("channels", "count"), [("ACEFHIMRL", 9), ("ACEFHIM", 7), ("XYZACEFHIM", 7), ("ACEFHIMRLXYZ", 9)]
)
def test_frank_m_takes_recordings_with_no_arms_or_with_x_y_and_z(taped, channels, count):
    study = taped.with_map(recording=Recording(tuple(channels), 1000, np.ones((len(channels), 9))))
    electrodes = edits.with_layout(study, layout_named("frank-m"), strict=True).electrodes
    assert electrodes.channels == electrodes.names == tuple("ACEIMHFRL"[:count])


def test_frank_m_still_needs_franks_own_electrodes(taped):
    study = taped.with_map(recording=Recording(tuple("ACEFIM"), 1000, np.ones((6, 9))))
    with pytest.raises(InputError, match=r"without a channel \(H"):
        edits.with_layout(study, layout_named("frank-m"), strict=True)


@pytest.mark.parametrize("seed", range(3))
def test_shuffled_markers_are_numbered_though_some_are_missing_or_stray(taped, seed):
    layout, random = layout_named("5x16"), np.random.default_rng(seed)
    worn = layout.places * [1, 0.7] + [0.012, 25] + random.normal(0, [0.004, 3], (80, 2))
    truth, seen = taped.chart.on_skin(worn), random.permutation(80)[:76]
    strays = taped.chart.on_skin(np.array([[0.1, -170], [0.6, -150]]))
    electrodes, inferred = matched(layout, taped.chart, np.vstack([strays, truth[seen]]))
    np.testing.assert_array_equal(electrodes.positions_mm[seen], truth[seen])
    assert set(inferred) == {layout.names[index] for index in range(80) if index not in seen}
    assert np.linalg.norm(electrodes.positions_mm - truth, axis=1).max() < 20


def test_a_digitisers_positions_are_registered(example):
    truth = example.electrodes.positions_mm
    noisy = truth + np.random.default_rng(0).normal(0, 1, truth.shape)
    fit = register(
        Rotation.from_rotvec([1.2, -0.5, 2]).apply(noisy) + 700, example.torso, example.chart.level_mm
    )
    assert np.linalg.norm(fit.positions_mm - truth, axis=1).mean() < 4
    assert fit.distances_mm.mean() < 1.5


def test_positions_in_another_unit_are_not_registered(example):
    with pytest.raises(InputError, match="Check their unit"):
        edits.registered(
            example, replace(example.electrodes, positions_mm=2.54 * example.electrodes.positions_mm)
        )


@pytest.mark.parametrize("shift_mm", [0, 15])
def test_on_a_tape_torso_only_its_own_positions_go_unregistered(taped, tmp_path, shift_mm):
    own = fitted(layout_named("4x9"), taped.chart)
    path = write_electrodes(tmp_path / "e.csv", own.names, own.positions_mm + np.array([0, shift_mm, 0]))
    study = with_files(taped, {"electrodes": (path, NO_OPTIONS)})
    assert ("Registered" in " ".join(study.sources["electrodes"].notes)) == bool(shift_mm)
    np.testing.assert_allclose(study.electrodes.positions_mm, own.positions_mm, atol=3 if shift_mm else 1e-5)


def test_names_like_formulas_are_exported_as_text_and_read_back(tmp_path):
    names = ("=1+1", "+A", "-2", "@B", "#3", "'=4", "'E", "E-5")
    electrodes = Electrodes(names, np.arange(-120.0, 120, 10).reshape(-1, 3))
    layout_files.write_electrodes(electrodes, tmp_path / "e.csv")
    rows = list(csv.reader((tmp_path / "e.csv").read_text().splitlines()))
    assert [row[0] for row in rows[1:]] == [*(f"'{name}" for name in names[:6]), *names[6:]]
    again = read_electrodes(tmp_path / "e.csv").settled()
    assert again.names == names
    np.testing.assert_array_equal(again.positions_mm, electrodes.positions_mm)


def test_a_belt_turns_as_one(taped):
    study = edits.with_layout(taped, layout_named("4x12"))
    before, belt = study.electrodes.positions_mm, edits.belt_of(study.electrodes, 15)
    assert belt == list(range(12, 24))
    after = edits.with_positions(study, edits.slid(study, belt, 1 / 12, 0)).electrodes.positions_mm
    np.testing.assert_allclose(after[belt], np.roll(before[belt], -1, axis=0), atol=0.01)
    np.testing.assert_array_equal(np.delete(after, belt, 0), np.delete(before, belt, 0))


def test_electrodes_are_renamed_swapped_switched_deleted_and_added(example):
    study = edits.with_name(edits.with_electrode_switched(example, 0, on=False), 0, "Top")
    assert (study.electrodes.off, study.electrodes.channels[0]) == (("Top",), "E1")
    assert 0 not in study.leads[0]
    assert edits.with_channel(study, 1, "E3").electrodes.channels[:3] == ("E1", "E3", "E2")
    with pytest.raises(InputError, match="repeated"):
        edits.with_name(study, 1, "top")
    study = edits.without_electrodes(study, [4])
    assert study.unplaced_channels == ["E5"]
    assert (
        edits.with_electrode_added(study, example.electrodes.positions_mm[4]).electrodes.channels[-1] == "E5"
    )


def test_the_live_map_is_the_full_reconstructions_with_no_new_solve(solved_example, monkeypatch):
    live = LiveMap(solved_example)
    moved = edits.with_positions(solved_example, edits.slid(solved_example, range(32, 48), 0.03, 12))
    assert not moved.results
    assert live.fits(moved)
    assert not live.fits(edits.with_electrode_switched(moved, 3, on=False))
    with monkeypatch.context() as patch:
        patch.setattr(transfer, "layer_matrices", None)
        quick = live.isochrones(moved.electrodes.positions_mm)
    full = ecgi_core.reconstruct(moved).results["potentials"]
    np.testing.assert_allclose(quick.activation_ms, full.activation_ms, atol=0.5)
    np.testing.assert_allclose(quick.breakthrough_mm, full.origin_mm, atol=0.5)
    assert np.abs(quick.activation_ms - solved_example.results["potentials"].activation_ms).max() > 2


def test_names_padded_alike_are_reported_as_they_are_spelled():
    with pytest.raises(InputError, match=r"1 channel without an electrode \(E03\)"):
        match_channels(["E01", "E02"], ["E01", "E02", "E03"])
