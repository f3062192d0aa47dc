from dataclasses import replace

import numpy as np
import pytest

import ecgi_core
from benchmarks.cases import surface_result
from benchmarks.chests import shuffled
from benchmarks.trust import simulated_coverage
from ecgi_core.geometry.shapes import sphere
from ecgi_core.inverse.lead_check import check_leads
from ecgi_core.inverse.origin_region import region_of
from ecgi_core.inverse.problem import Tolerances
from ecgi_core.inverse.sensitivity import sensitivity_of
from ecgi_core.io.shapes.layout_files import layout_named
from ecgi_core.model.anatomy import HAND
from ecgi_core.model.results import POORLY_SEEN_MM
from ecgi_core.study.edits.electrodes import with_layout
from ecgi_core.study.edits.notes import with_time_mark
from ecgi_core.study.methods import tolerances_of


def test_the_region_holds_the_site_of_nearly_all_of_30_simulated_beats():
    assert simulated_coverage(chests=3)[0] >= 0.9


@pytest.mark.thorough
def test_the_region_holds_the_site_of_nearly_all_of_200_simulated_beats():
    """With a clinic's errors the region is as wide as real chests need; with exact geometry it is a
    tank's.
    """
    assert min(simulated_coverage()[:2]) >= 0.9
    within_radius, within_region, radius_mm = simulated_coverage(Tolerances(0, 0), 5)
    assert min(within_radius, within_region) >= 0.9
    assert radius_mm < 20


def test_the_region_of_one_site_is_a_gaussians_and_two_sites_are_two():
    heart = sphere(46, 4)
    top, side = np.array([0, 0, 46.0]), np.array([46.0, 0, 0])
    one = region_of(heart, top, np.tile(top, (64, 1)), 5)
    assert (one.radius_mm, one.rival_shares) == (pytest.approx(5 * np.sqrt(-2 * np.log(0.05)), abs=0.7), ())
    two = region_of(heart, top, np.repeat([top, side], 32, axis=0), 5)
    np.testing.assert_allclose(two.rivals_mm, [side], atol=3)
    assert two.rival_shares[0] == pytest.approx(0.38, abs=0.03)
    assert two.radius_mm > 65


def test_an_estimated_heart_widens_the_region(solved_example):
    guessed = replace(solved_example, anatomy=replace(solved_example.anatomy, heart_from=HAND)).with_map(
        results={}
    )
    known, unknown = (surface_result(each, confident=True).confidence for each in (solved_example, guessed))
    assert unknown.origin_radius_mm > 1.4 * known.origin_radius_mm


def test_without_electrodes_on_the_back_the_back_of_the_heart_is_unsure(example):
    electrodes, depth = example.electrodes, example.heart.vertices_mm[:, 1]
    behind = tuple(
        name for name, at in zip(electrodes.names, electrodes.positions_mm, strict=True) if at[1] > -50
    )
    whole, front = (
        sensitivity_of(each.problem).blur_mm > POORLY_SEEN_MM
        for each in (example, replace(example, electrodes=replace(electrodes, off=behind)))
    )
    is_back = depth > np.percentile(depth, 70)
    assert whole.mean() < 0.15
    assert front[is_back].mean() > 0.7
    assert front[depth < np.percentile(depth, 30)].mean() < 0.05


def test_a_lead_is_predicted_as_if_it_had_been_left_out(example):
    sensitivity, leads = sensitivity_of(example.problem), example.problem.despiked_mv[:, 70:210]
    gram, others = sensitivity.gram / np.linalg.eigvalsh(sensitivity.gram)[-1] + 1e3, np.arange(128) != 50
    predicted = gram[50, others] @ np.linalg.solve(
        gram[others][:, others] + 1e-4 * np.eye(127), leads[others]
    )
    error = np.sqrt(((predicted - leads[50]) ** 2).mean() / (leads**2).mean())
    assert check_leads(sensitivity, leads).errors[50] == pytest.approx(error, rel=0.01)


def test_a_misplaced_electrode_and_a_shuffled_vest_are_flagged(example):
    def warnings_with(positions):
        study = replace(example, electrodes=replace(example.electrodes, positions_mm=positions))
        return " ".join(surface_result(study, confident=True).confidence.warnings)

    positions = example.electrodes.positions_mm.copy()
    assert not warnings_with(positions)
    positions[33] = (positions[49] + positions[65]) / 2
    assert "do not predict E34" in warnings_with(positions)
    assert "wrong order" in warnings_with(np.random.default_rng(0).permutation(positions))


def test_few_leads_and_a_low_signal_are_warned_of(example):
    few = replace(
        example,
        electrodes=replace(
            example.electrodes, off=tuple(name for at, name in enumerate(example.electrodes.names) if at % 5)
        ),
    )
    faint = example.with_map(beat=replace(example.beat, signals_mv=example.beat.signals_mv / 1000))
    assert surface_result(example).warnings == ()
    assert "only 26 electrodes" in surface_result(few).warnings[0]
    assert "signal is low" in surface_result(faint).warnings[0]


def test_no_line_of_block_is_drawn(solved_example):
    assert ecgi_core.result_arrays(solved_example, "potentials")["block_segments_mm"].shape == (0, 2, 3)


@pytest.mark.parametrize("method", ["potentials", "mfs", "seidel", "double-layer", "action-potential"])
def test_no_surface_method_states_a_breakthrough_for_shuffled_electrodes(example, method):
    found = ecgi_core.result_arrays(ecgi_core.reconstruct(shuffled(example, 0), method))
    assert np.isnan([*found["origin_mm"], found["origin_radius_mm"]]).all()
    assert not found["origin_region"].any()
    assert "%" in str(found["origin_withheld_because"])


def test_a_conducted_beat_has_no_breakthrough_even_with_a_time_set_by_hand():
    study = ecgi_core.reconstruct(ecgi_core.simulate_study("sinus"))
    found = ecgi_core.result_arrays(with_time_mark(study, "potentials", 0, study.beat.waves.qrs.start_ms))
    assert np.isnan(found["origin_mm"]).all()
    assert "QRS is narrow" in str(found["origin_withheld_because"])
    assert np.isfinite(found["activation_ms"]).all()


def test_a_recording_that_begins_in_mid_qrs_is_warned_of(example):
    late = replace(example.recording, signals_mv=example.recording.signals_mv[:, 130:])
    study = ecgi_core.prepare_beat(example.with_map(recording=late, beat=None))
    assert any("begin within the QRS" in warning for warning in surface_result(study).warnings)


def test_a_layouts_positions_are_doubted_more(example):
    study = ecgi_core.reconstruct(with_layout(example, layout_named("8x16")))
    assert study.warnings == ("The electrodes were placed from a layout, not measured.",)
    assert tolerances_of(study).electrode_mm > tolerances_of(example).electrode_mm
