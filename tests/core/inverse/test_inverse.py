from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import ecgi_core
from ecgi_core.forward.transfer import transfer_matrix
from ecgi_core.geometry.operators import stiffness_matrix
from ecgi_core.geometry.shapes import sphere
from ecgi_core.inverse.dipole import fit_dipole
from ecgi_core.inverse.problem import Problem
from ecgi_core.inverse.regularisation import WEIGHT_LIMITS, Tikhonov
from ecgi_core.model.settings import Settings, TikhonovSettings
from ecgi_core.model.signals import Span, Waves
from tests.closed_forms import dipole_in_sphere


def small_forward():
    heart = sphere(46, 2)
    forward = transfer_matrix(sphere(150, 2), heart)[:42]
    return heart, forward - forward.mean(axis=0)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_tikhonov_solves_its_normal_equations(order):
    heart, forward = small_forward()
    stiffness, areas = stiffness_matrix(heart).toarray(), heart.vertex_areas_mm2
    penalty = [np.diag(areas), stiffness, stiffness / areas @ stiffness][order]
    largest = np.linalg.eigvalsh(forward @ np.linalg.pinv(penalty, 1e-10) @ forward.T)[-1]
    leads = np.random.default_rng(1).normal(size=(42, 2))
    ours = Tikhonov.of(forward, heart, order).solve(leads, 0.03)
    normal = forward.T @ forward + 0.03**2 * largest * penalty
    np.testing.assert_allclose(normal @ ours, forward.T @ leads, atol=1e-8)


def test_the_weight_follows_the_noise_and_cannot_collapse():
    heart, forward = small_forward()
    tikhonov = Tikhonov.of(forward, heart, 1)
    clean = dipole_in_sphere(sphere(150, 1).vertices_mm, np.array([20.0, 5, 0]), np.array([0, 5.0, 20]))[
        :, None
    ]
    noise = np.random.default_rng(2).normal(size=(42, 30)) * clean.std()
    weights = [
        tikhonov.weight_for((leads := clean + level * noise) - leads.mean(axis=0), TikhonovSettings(), 0)
        for level in (0, 0.3)
    ]
    assert WEIGHT_LIMITS[1][0] <= weights[0] < weights[1] / 2


def test_a_moving_dipole_is_recovered_despite_an_offset():
    torso, time_ms = sphere(150, 3), np.arange(80.0)
    positions = np.column_stack([np.linspace(-25, 25, 80), np.full(80, 10), np.linspace(15, -5, 80)])
    moments = np.outer(np.sin(np.pi * np.clip((time_ms - 20) / 60, 0, 1)), [10, -14, 8])
    signals = np.column_stack(
        [dipole_in_sphere(torso.vertices_mm[:162], *each) for each in zip(positions, moments, strict=True)]
    )
    signals += np.random.default_rng(3).normal(0, 0.1, (162, 1))
    problem = Problem(
        torso, sphere(46, 2), sparse.eye_array(642, format="csr")[:162], signals, time_ms, Waves(Span(20, 80))
    )
    track = fit_dipole(problem, Settings())
    np.testing.assert_allclose(track.position_mm[26:75], positions[26:75], atol=2)
    np.testing.assert_allclose(track.moment_ma_mm, moments, atol=0.25)
    assert track.fit[26:75].min() > 0.999
    np.testing.assert_allclose(track.position_mm[:20], 0, atol=0.1)


def test_the_example_is_reconstructed_close_to_its_truth(solved_example):
    result, truth = solved_example.results["potentials"], solved_example.truth
    muscle = np.isfinite(truth.activation_ms)
    assert np.corrcoef(result.activation_ms[muscle], truth.activation_ms[muscle])[0, 1] > 0.95
    assert np.corrcoef(result.recovery_ms[muscle], truth.activation_ms[muscle])[0, 1] > 0.85
    assert np.linalg.norm(result.origin_mm - truth.origin_mm) < 12


def test_a_window_limits_the_frames_and_the_search(example):
    found = ecgi_core.result_arrays(ecgi_core.reconstruct(example, window_ms=(100, 150)))
    np.testing.assert_array_equal(found["time_ms"], np.arange(100, 150))
    assert 100 <= np.nanmin(found["activation_ms"]) < np.nanmax(found["activation_ms"]) < 150
    assert np.isnan(found["recovery_ms"]).all()


@pytest.mark.parametrize("start_ms", [40, 60])
def test_a_pacing_spike_in_the_window_is_not_taken_for_activation(example, start_ms):
    signals = example.beat.signals_mv.copy()
    signals[:, 60:62] = signals[:, 62:63]
    unpaced = example.with_map(
        beat=replace(example.beat, signals_mv=signals, waves=replace(example.beat.waves, spikes=()))
    )
    with_spike, without = (
        ecgi_core.reconstruct(study, window_ms=(start_ms, 215)).results["potentials"]
        for study in (example, unpaced)
    )
    np.testing.assert_allclose(with_spike.activation_ms, without.activation_ms, atol=1)
