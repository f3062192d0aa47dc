import numpy as np
import pytest

import ecgi_core
from benchmarks.cases import surface_result
from benchmarks.papers import table_one_cm2
from ecgi_core.anatomy.generated import HEART_AXES
from ecgi_core.geometry import nearest_on
from ecgi_core.maps.derived import differing_area_cm2
from ecgi_core.simulate import automaton
from ecgi_core.simulate.sites import direction_of, site_toward
from ecgi_viewer.content.colouring import Colouring
from ecgi_viewer.content.review import prepare_review


@pytest.fixture(scope="module")
def healthy():
    return automaton.run(automaton.region(None, 0))


def test_each_cell_goes_once_through_the_four_states_in_its_own_chamber(healthy):
    states, moments = healthy
    steps = np.diff(states, prepend=0)
    assert set(np.unique(steps)) == {-3, 0, 1}
    assert ((steps != 0).sum(axis=1) == 4).all()
    assert not moments[states % 2 == 0].any()
    degrees = np.degrees(np.arccos((automaton.cells().vertices_mm @ -HEART_AXES.to_apex / 46).clip(-1, 1)))
    first_ms = (states == 1).argmax(axis=1)
    assert (first_ms[degrees.argmin()], first_ms[degrees.argmax()]) == (0, 130)
    np.testing.assert_array_equal(first_ms < 130, degrees < 75)


def test_lead_ii_is_normal(healthy):
    limbs = nearest_on(automaton.cylinder(), np.array([[-140.0, -20, 200], [70, -60, -260]]))
    arm, leg = automaton.cell_fields(limbs.positions_mm)
    lead = (leg - arm) @ healthy[1]
    p, qrs, t = lead[:125], lead[125:270], lead[270:]
    assert 0.05 < p.max() < 0.25
    assert 0.8 < qrs.max() < 1.6
    assert 0.15 < t.max() < 0.5
    assert 70 < np.ptp(np.flatnonzero(np.abs(qrs) > 0.01)) < 110
    assert 340 < np.flatnonzero(lead > 0.01)[-1] - 130 < 430


def test_equation_9_takes_the_largest_frame_against_the_peak_of_all():
    assert differing_area_cm2(np.array([[10, 2], [0.9, -2], [0, 0.5]]), np.array([100, 200, 400])) == 3


def test_the_heart_shows_a_region_at_its_size_where_the_torso_blurs_it():
    torso, _, heart = np.moveaxis(table_one_cm2(dense=True, sizes_mm=(20, 50)), 2, 0)
    assert (torso[0] < torso[1:]).all()
    assert (heart < torso / 4).all()
    assert (heart[:, 0] < heart[:, 1]).all()
    assert (np.abs(heart[:, 1] - np.pi * 2.5**2) < 20).all()


def test_the_automatons_difference_map_peaks_at_its_region():
    review = prepare_review(ecgi_core.simulate_study("automaton", site="120,70", size_mm=40))
    maps = [
        review.panel("heart:difference", ms, Colouring()).picture.shapes["heart"].values
        for ms in range(180, 300, 5)
    ]
    peak = review.study.heart.vertices_mm[np.abs(maps).max(axis=0).argmax()]
    assert np.linalg.norm(peak - review.study.truth.lesion_mm) < 15
    assert "cm² of the heart" in dict(review.findings.rows)["Differs on"]


def test_preexcitation_widens_the_sinus_qrs_from_its_site():
    sinus, early = (ecgi_core.simulate_study(name) for name in ("sinus", "pre-excitation"))
    assert len(sinus.beat.members_ms) > 15
    assert sinus.beat.waves.qrs.duration_ms < 100 < 125 < early.beat.waves.qrs.duration_ms
    assert "narrow" in surface_result(sinus).no_origin_because
    assert np.linalg.norm(surface_result(early).origin_mm - early.truth.origin_mm) < 10


def test_the_papers_sites_face_as_it_says():
    assert direction_of("anteroseptal")[1] < -0.8
    assert direction_of("anterolateral")[0] > 0.8
    assert direction_of("diaphragmatic")[2] < -0.6
    assert site_toward(direction_of("111,222")) == "111,222"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--site", "knee"], "no site"),
        (["--site", "0,0"], "valves"),
        (["--scenario", "sinus", "--site", "apex"], "takes no site"),
        (["--scenario", "automaton", "--size", 3], "10 to 50 mm"),
        (["--scenario", "automaton", "--site", "20,0"], "atria"),
    ],
)
def test_what_cannot_be_simulated_is_refused(ecgi, tmp_path, words, cause):
    code, _, errors = ecgi("simulate", tmp_path / "study.ecgi", *words)
    assert (code, cause in errors) == (2, True)


def test_sound_leads_right_over_the_heart_are_kept_in_a_sparse_array():
    assert ecgi_core.simulate_study("automaton").beat.faults == ()
