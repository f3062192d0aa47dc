import numpy as np
import pytest

from ecgi_core.anatomy.generated import HEART_AXES
from ecgi_core.geometry.locate import nearest_on
from ecgi_core.geometry.sections import contour_segments
from ecgi_core.geometry.shapes import sphere
from ecgi_core.maps.projection import project_heart
from ecgi_core.maps.timing import activation_times, breakthrough_of
from ecgi_core.maps.torso import torso_map
from ecgi_core.maps.walls import place_name
from ecgi_core.model.signals import Span

BALL = sphere(46, 4)
TIME_MS = np.arange(200.0)


def electrograms(activation_ms):
    return -np.tanh((TIME_MS - activation_ms[:, None]) / 3)


def gradients_ms_mm(values):
    first, second = BALL.triangles[:, :2].T
    return np.abs(values[first] - values[second]) / np.linalg.norm(
        BALL.vertices_mm[first] - BALL.vertices_mm[second], axis=1
    )


def test_a_focal_wave_is_timed_and_traced_to_its_origin():
    site = BALL.vertices_mm[777]
    truth = 30 + 46 * np.arccos(np.clip(BALL.vertices_mm @ site / 46**2, -1, 1)) / 1.2
    found = activation_times(BALL, electrograms(truth), TIME_MS, Span(0, 200))
    assert np.median(np.abs(found - truth)) < 2
    assert np.linalg.norm(breakthrough_of(BALL, found) - site) < 1


def test_blended_wavefronts_draw_no_false_block():
    share = (1 + BALL.vertices_mm[:, 2:] / 46) / 2
    blended = share * electrograms(np.array([60.0])) + (1 - share) * electrograms(np.array([110.0]))
    assert gradients_ms_mm(activation_times(BALL, blended, TIME_MS, Span(0, 200))).max() < 1.3


def test_a_true_block_stays_as_crowded_isochrones():
    side = BALL.vertices_mm[:, 0]
    found = activation_times(BALL, electrograms(80 + 30.0 * (side > 0.1)), TIME_MS, Span(0, 200))
    assert found[side > 15].min() - found[side < -15].max() > 22
    assert abs(side[BALL.triangles[gradients_ms_mm(found).argmax(), 0]]) < 5


def test_two_rival_origins_are_not_averaged():
    distances = np.linalg.norm(BALL.vertices_mm[:, None] - [[46, 0, 0], [0, 46, 0]], axis=2)
    assert np.linalg.norm(breakthrough_of(BALL, (distances + np.array([0, 1])).min(axis=1)) - [46, 0, 0]) < 2


def test_flat_electrograms_have_no_activation():
    found = activation_times(BALL, np.ones((len(BALL.vertices_mm), 200)), TIME_MS, Span(0, 200))
    assert np.isnan(found).all()
    assert np.isnan(breakthrough_of(BALL, found)).all()


def test_the_torso_map_keeps_the_measured_values_and_fills_in_a_smooth_field():
    sites = sphere(150, 1).vertices_mm @ np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    found = torso_map(sphere(150, 3), sites)
    measured = sites[:, 0] * sites[:, 2]
    values = found.interpolation @ measured
    np.testing.assert_allclose(
        nearest_on(found.mesh, sites).mixing @ values, measured, atol=1e-4 * measured.max()
    )
    exact = found.mesh.vertices_mm[:, 0] * found.mesh.vertices_mm[:, 2]
    assert np.linalg.norm(values - exact) < 0.04 * np.linalg.norm(exact)


@pytest.fixture(scope="module")
def projection(example):
    return project_heart(example.heart, HEART_AXES)


def test_the_projection_keeps_areas(example, projection):
    heart, xy = example.heart, projection.grid_xy
    first, second = xy[1:, 1:] - xy[:-1, :-1], xy[1:, :-1] - xy[:-1, 1:]
    cells = np.abs(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]) / 2
    assert cells.sum() == pytest.approx(2 * np.pi, rel=0.005)
    for centre in heart.vertices_mm[::83]:
        patch = np.exp(-((heart.vertices_mm - centre) ** 2).sum(axis=1) / 25**2)
        flat = projection.sample(patch)
        on_map = (
            cells * (flat[1:, 1:] + flat[:-1, :-1] + flat[1:, :-1] + flat[:-1, 1:]) / 4
        ).sum() / cells.sum()
        assert on_map == pytest.approx(np.average(patch, weights=heart.vertex_areas_mm2), rel=0.06)


def test_points_land_where_the_projection_shows_their_values(example, projection):
    shown = np.stack([projection.sample(axis) for axis in example.heart.vertices_mm.T], axis=-1)
    inner = np.s_[5:-5:7, 5:-5:7]
    np.testing.assert_allclose(
        projection.of_points(shown[inner].reshape(-1, 3)), projection.grid_xy[inner].reshape(-1, 2), atol=0.01
    )


@pytest.mark.parametrize(
    ("direction", "name", "across", "up"),
    [
        ((0.7, 0.7, 0.1), "LV lateral wall, mid", (-0.1, 0.1), (-0.5, 0.3)),
        ((0.4, -0.3, 0.85), "LV anterior wall, mid", (-1.2, -0.5), (-0.5, 0.3)),
        ((-0.2, 0.45, -0.85), "LV inferior wall, mid", (0.5, 1.2), (-0.5, 0.3)),
        ((-0.4, -0.85, 0.3), "RV anterior wall, mid", (-2, -1.2), (-0.5, 0.3)),
        ((0.66, -0.54, -0.52), "Apex", (-0.3, 0.3), (-1, -0.95)),
        ((-0.66, 0.54, 0.52), "Base", (-0.3, 0.3), (0.95, 1)),
    ],
)
def test_directions_in_the_patient_get_the_right_wall_and_side(projection, direction, name, across, up):
    point = HEART_AXES.centre_mm + 40 * np.array(direction)
    x, y = projection.of_points(point[None])[0]
    assert place_name(HEART_AXES, point) == name
    assert across[0] <= x <= across[1]
    assert up[0] <= y <= up[1]


def test_contours_of_height_on_a_sphere_are_its_parallels():
    segments = contour_segments(BALL, BALL.vertices_mm[:, 2], np.array([0.0, 23.0]))
    length = np.linalg.norm(segments[:, 0] - segments[:, 1], axis=1).sum()
    assert length == pytest.approx(2 * np.pi * 46 * (1 + np.sqrt(0.75)), rel=0.002)
