"""The wave's fit, on beats of the simulator, which shares neither its heart nor its conductor."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import pyvista
from scipy.io import loadmat

import ecgi_core
from benchmarks.chests import shuffled, wave_of
from ecgi_core import InputError
from ecgi_core.anatomy.generated import HEART_AXES, muscle_field
from ecgi_core.geometry.remesh import remeshed, surface_of_solid
from ecgi_core.geometry.shapes import subdivided
from ecgi_core.intake.surface_inputs import with_surface
from ecgi_core.model.anatomy import HAND
from ecgi_core.model.signals import Recording, Span
from ecgi_core.simulate.beats import Chest
from ecgi_core.simulate.sites import direction_of, epicardial_site
from ecgi_core.simulate.ventricles import action_potentials_mv, generated_ventricles, usual_recovery_ms
from ecgi_core.study.edits.anatomy import with_heart_moved, with_outline
from ecgi_core.study.edits.beat import prepared, with_waves
from ecgi_core.study.edits.notes import with_lateral_wall


def beat_from(example, activation_ms):
    activation_ms = 100 + activation_ms
    leads = Chest.wearing().membrane_fields @ action_potentials_mv(
        activation_ms, usual_recovery_ms(activation_ms), np.arange(600.0)
    )
    leads += np.random.default_rng(0).normal(0, 0.006, leads.shape)
    return prepared(
        example.with_map(recording=Recording(example.recording.channels, 1000, leads), beat=None, truth=None)
    )


def spread_from(site):
    return generated_ventricles().spread_from(epicardial_site(direction_of(site)))


@pytest.mark.parametrize(
    ("site", "chamber", "words"),
    [
        ("lv-lateral", "left", "lateral"),
        ("lv-inferior", "left", "infer"),
        ("rv-anterior", "right", "RV"),
        ("apex", "left", "ap"),
    ],
)
def test_a_focus_is_found_and_named(example, site, chamber, words):
    wave = wave_of(beat_from(example, spread_from(site)))
    (origin,) = wave.origins
    assert (wave.explanation, wave.first_chamber) == ("focus", chamber)
    assert np.linalg.norm(origin.position_mm - epicardial_site(direction_of(site))) < min(
        origin.radius_mm, 13
    )
    assert words in origin.name
    assert wave.fit > 0.9


def test_a_focus_in_the_septum_is_found_there():
    study = ecgi_core.simulate_study("septal")
    (origin,) = wave_of(study).origins
    assert origin.name.startswith("Septum, mid")
    assert np.linalg.norm(origin.position_mm - study.truth.origin_mm) < 10


def test_biventricular_pacing_is_two_foci_in_their_order(example):
    study = beat_from(example, np.minimum(spread_from("lv-lateral"), 20 + spread_from("rv-inferior")))
    wave = wave_of(with_waves(study, replace(study.beat.waves, spikes=(Span(94, 96),))))
    assert wave.explanation == "two-foci"
    for origin, site in zip(wave.origins, ("lv-lateral", "rv-inferior"), strict=True):
        assert (
            np.linalg.norm(origin.position_mm - epicardial_site(direction_of(site))) < origin.radius_mm < 35
        )


def test_sinus_rhythm_gets_a_map_and_no_origin():
    study = ecgi_core.reconstruct(ecgi_core.simulate_study("sinus"), "activation")
    found = ecgi_core.result_arrays(study)
    assert (found["explanation"], found["origin_name"]) == ("conducted", "")
    assert np.isnan([*found["origin_mm"], found["origin_radius_mm"]]).all()
    assert 50 < np.ptp(found["activation_ms"]) < 120


def test_pre_excitation_starts_at_its_pathway():
    study = ecgi_core.simulate_study("pre-excitation")
    (origin,) = wave_of(study).origins
    assert np.linalg.norm(origin.position_mm - study.truth.origin_mm) < origin.radius_mm < 30


def test_shuffled_electrodes_get_no_origin_and_the_reason(example):
    found = ecgi_core.result_arrays(ecgi_core.reconstruct(shuffled(example, 0), "activation"))
    assert (found["explanation"], found["origin_chamber"]) == ("unexplained", "")
    assert np.isnan([*found["origin_mm"], found["origin_radius_mm"]]).all()
    assert "explains only" in str(found["origin_withheld_because"])


def test_the_region_widens_with_a_poor_fit_and_an_estimated_heart(example):
    slipped = example.electrodes.positions_mm + np.random.default_rng(0).normal(0, 12, (128, 3))
    usual, misfit, guessed = (
        wave_of(each)
        for each in (
            example,
            replace(example, electrodes=replace(example.electrodes, positions_mm=slipped)),
            replace(example, anatomy=replace(example.anatomy, heart_from=HAND)),
        )
    )
    assert misfit.fit < usual.fit - 0.02
    assert misfit.origins[0].radius_mm > 1.05 * usual.origins[0].radius_mm
    assert guessed.origins[0].radius_mm > 1.4 * usual.origins[0].radius_mm


def test_the_size_the_reference_and_the_rate_of_the_recording_do_not_matter(example):
    signals = example.recording.signals_mv
    other = Recording(example.recording.channels, 500, 0.3 * (signals - signals[7])[:, ::2])
    moved_mm = (
        wave_of(prepared(example.with_map(recording=other, beat=None))).origin_mm - wave_of(example).origin_mm
    )
    assert np.linalg.norm(moved_mm) < 3


def test_a_recording_that_begins_in_mid_qrs_gets_no_origin(example):
    late = replace(example.recording, signals_mv=example.recording.signals_mv[:, 130:])
    assert (
        "begins within the QRS"
        in wave_of(prepared(example.with_map(recording=late, beat=None))).no_origin_because
    )


def test_a_window_that_is_not_the_qrs_is_refused(example):
    with pytest.raises(InputError, match="whole QRS"):
        ecgi_core.reconstruct(example, "activation", window_ms=(300, 450))


@pytest.fixture(scope="module")
def muscle():
    """The simulator's own, a little thickened so that a coarse mesh can follow it."""
    return surface_of_solid(
        lambda points: muscle_field(points) - 1.5,
        HEART_AXES.centre_mm - 85,
        HEART_AXES.centre_mm + 85,
        1.5,
        1500,
    )


@pytest.mark.parametrize("fineness", ["coarse", "fine"])
def test_a_mesh_with_cavities_is_used_as_it_is(example, muscle, fineness):
    mesh = remeshed(muscle, 400) if fineness == "coarse" else subdivided(muscle)[0]
    study = with_surface(example, "heart", mesh)[0]
    found = ecgi_core.result_arrays(ecgi_core.reconstruct(study, "activation"))
    np.testing.assert_array_equal(found["heart_vertices_mm"], mesh.vertices_mm)
    assert not found["ventricles_modelled"]
    assert found["activation_ms"].shape == (len(mesh.vertices_mm),)
    assert np.linalg.norm(found["origin_mm"] - example.truth.origin_mm) < min(10, found["origin_radius_mm"])
    if fineness == "fine":
        shifted = with_heart_moved(study, np.eye(3), np.array([0, 3.0, 0]))
        np.testing.assert_allclose(
            shifted.anatomy.muscle.vertices_mm - mesh.vertices_mm,
            [[0, 3, 0]] * len(mesh.vertices_mm),
            atol=1e-9,
        )
        with pytest.raises(InputError, match="not reshaped"):
            with_outline(study, study.heart)


def test_turning_the_axes_outdates_the_wave_alone(solved_example):
    turned = with_lateral_wall(solved_example, HEART_AXES.centre_mm + 40 * HEART_AXES.to_anterior)
    assert set(turned.results) == set(solved_example.results) - {"activation"}


def test_the_wave_is_saved_whole_and_exported_in_every_format(solved_example, tmp_path):
    ecgi_core.save_study(solved_example, tmp_path / "wave.ecgi")
    study = ecgi_core.open_study(tmp_path / "wave.ecgi")
    arrays = ecgi_core.result_arrays(study, "activation")
    np.testing.assert_equal(arrays, ecgi_core.result_arrays(solved_example, "activation"))
    assert "potentials_mv" in ecgi_core.result_arrays(study)
    for suffix in ("npz", "mat", "vtp", "csv"):
        ecgi_core.export_result(study, tmp_path / f"wave.{suffix}", "activation")
    name, surface = str(arrays["origin_name"]), pyvista.read(tmp_path / "wave.vtp")
    with np.load(tmp_path / "wave.npz") as stored:
        assert (
            str(stored["origin_name"])
            == loadmat(tmp_path / "wave.mat")["origin_name"][0]
            == surface["origin_name"][0]
            == name
        )
    rows = list(csv.DictReader((tmp_path / "wave.csv").read_text().splitlines()))
    np.testing.assert_allclose(
        [float(row["activation_ms"]) for row in rows], surface["activation_ms"], rtol=1e-6
    )
    np.testing.assert_array_equal(surface.points, arrays["heart_vertices_mm"])
