import numpy as np
import pytest

from benchmarks.cases import case_study, dipole_scores, median_correlation, potential_scores
from benchmarks.trust import paced_coverage, swap_trials
from ecgi_core.forward.transfer import transfer_matrix

pytestmark = pytest.mark.usefixtures("data")


@pytest.mark.parametrize("windowed", [False, True])
@pytest.mark.parametrize(("case", "least"), [("tank-cage", 0.94), ("tank-sock", 0.49)])
def test_tank_maps(case, least, windowed):
    assert potential_scores(case, windowed=windowed).map_correlation >= least


@pytest.mark.parametrize("windowed", [False, True])
def test_paced_maps_activation_and_origins(windowed):
    scores = potential_scores("paced", windowed=windowed)
    assert scores.map_correlation >= 0.84
    assert scores.electrogram_correlation >= 0.87
    assert scores.activation_correlation >= 0.95
    assert scores.mean_origin_error_mm <= 6
    assert scores.worst_origin_error_mm <= 20


@pytest.mark.parametrize("order", [0, 2])
def test_the_other_orders_do_not_collapse(order):
    assert potential_scores("tank-cage", order=order).map_correlation >= 0.9
    assert potential_scores("tank-sock", order=order).map_correlation >= 0.3


def test_the_dipole_in_a_healthy_man():
    fit, inside = dipole_scores("human-normal")
    assert fit >= 0.95
    assert inside >= 0.85


def test_measured_cage_potentials_give_the_measured_tank(data):
    problem = case_study("tank-cage").problem
    with np.load(data / "cases/tank-cage/ecg-truth.npz") as truth:
        predicted = problem.mixing @ transfer_matrix(problem.torso, problem.heart) @ truth["potentials_mv"]
    assert median_correlation(predicted[:, 80:160], problem.signals_mv[:, 80:160], 0) > 0.995


@pytest.mark.parametrize("method", ["mfs", "seidel"])
def test_the_other_ways_to_the_potentials(method):
    assert potential_scores("tank-cage", method).map_correlation >= 0.9
    assert potential_scores("tank-sock", method).map_correlation >= 0.42


def test_the_action_potential_fit_on_paced_beats():
    scores = potential_scores("paced", "action-potential")
    assert scores.activation_correlation >= 0.92
    assert scores.mean_origin_error_mm <= 10


def test_the_region_holds_the_pacing_site():
    held, radius_mm = paced_coverage()
    assert held >= 8
    assert radius_mm <= 15


def test_swapped_electrodes_are_flagged_and_the_untouched_tank_is_not():
    assert swap_trials(3) == (3, ())
