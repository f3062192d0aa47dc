import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ecgi_core import InputError
from ecgi_core.anatomy.axes import estimate_axes
from ecgi_core.anatomy.checks import check_electrodes_on_skin, check_heart_in_torso
from ecgi_core.anatomy.generated import HEART_AXES
from ecgi_core.geometry.capping import capped
from ecgi_core.geometry.locate import contains, distances_to
from ecgi_core.geometry.mend import mended
from ecgi_core.geometry.shapes import convex_hull, sphere
from ecgi_core.intake.surface_inputs import workable_surface
from ecgi_core.model.electrodes import Electrodes
from ecgi_core.model.surface import Mesh, Surface

BALL = sphere(50, 2)
POINTS, TRIANGLES = BALL.vertices_mm, BALL.triangles


@pytest.mark.parametrize(
    ("vertices", "triangles", "message"),
    [
        (POINTS, TRIANGLES[1:], "open: 3 edges"),
        (POINTS, TRIANGLES[:, ::-1], "inside out"),
        (POINTS, np.vstack([TRIANGLES[:1, ::-1], TRIANGLES[1:]]), "not all wound"),
        (POINTS, np.vstack([TRIANGLES, TRIANGLES[:1]]), "branches"),
        (np.vstack([POINTS, POINTS + 200]), np.vstack([TRIANGLES, TRIANGLES + 162]), "2 separate pieces"),
        (POINTS, TRIANGLES + 1, "vertices that it does not have"),
        (POINTS * np.nan, TRIANGLES, "not numbers"),
    ],
)
def test_a_faulty_surface_cannot_be_made(vertices, triangles, message):
    with pytest.raises(InputError, match=message):
        Surface(vertices, triangles)


def test_mending_joins_and_winds_a_soup_of_triangles():
    flipped = np.random.default_rng(0).random(len(TRIANGLES)) < 0.6
    soup = POINTS[np.where(flipped[:, None], TRIANGLES[:, ::-1], TRIANGLES)].reshape(-1, 3)
    mesh, notes = mended(Mesh(soup, np.arange(len(soup)).reshape(-1, 3)))
    assert Surface(mesh.vertices_mm, mesh.triangles).volume_ml == pytest.approx(BALL.volume_ml)
    assert notes == ["Joined 798 repeated vertices.", f"Turned {flipped.sum()} triangles to face outward."]


def test_a_sound_mesh_is_left_alone():
    mesh, notes = mended(BALL)
    assert (mesh.digest, notes) == (BALL.digest, [])


def test_distance_and_inside_match_a_cube():
    cube = convex_hull(np.array(np.meshgrid([-1.0, 1], [-1, 1], [-1, 1])).reshape(3, -1).T)
    points = np.vstack([np.random.default_rng(0).uniform(-2, 2, (500, 3)), np.zeros((1, 3))])
    beyond = np.abs(points) - 1
    exact = np.where(beyond.max(axis=1) < 0, -beyond.max(axis=1), np.linalg.norm(beyond.clip(min=0), axis=1))
    np.testing.assert_allclose(distances_to(cube, points), exact, atol=1e-12)
    np.testing.assert_array_equal(contains(cube, points), beyond.max(axis=1) < 0)


def test_a_dense_mesh_is_remeshed_with_a_note():
    surface, notes = workable_surface("heart", sphere(50, 5))
    assert len(surface.vertices_mm) == pytest.approx(2000, abs=50)
    assert surface.volume_ml == pytest.approx(4 / 3 * np.pi * 125, rel=0.01)
    assert "Remeshed from 10,242" in notes[0]


def test_geometry_in_another_frame_is_warned_of(example):
    assert check_heart_in_torso(example.torso, example.heart) == []
    turned = [
        Surface(each.vertices_mm * [-1, -1, 1], each.triangles) for each in (example.torso, example.heart)
    ]
    assert "on the right of the chest" in check_heart_in_torso(*turned)[0]


def test_an_electrode_a_little_off_the_skin_is_named():
    electrodes = Electrodes(("A", "B"), POINTS[:2] * [[1], [1.3]])
    assert "1 electrode off the skin, by up to 15 mm (B)" in check_electrodes_on_skin(BALL, electrodes)[0]


@pytest.mark.parametrize("turn_deg", [(0, 0, 0), (0, 25, 0), (0, 0, -25)])
def test_the_long_axis_follows_the_shape(example, turn_deg):
    rotation = Rotation.from_rotvec(turn_deg, degrees=True).as_matrix()
    axes = estimate_axes(Surface(example.heart.vertices_mm @ rotation, example.heart.triangles))
    assert np.degrees(np.arccos(axes.to_apex @ (HEART_AXES.to_apex @ rotation))) < 15


def test_the_generated_anatomy_has_an_adults_measures(example):
    assert 350 < example.heart.volume_ml < 600
    assert 18_000 < example.torso.volume_ml < 30_000
    assert distances_to(example.torso, example.heart.vertices_mm).min() > 15
    assert distances_to(example.torso, example.electrodes.positions_mm).max() < 1e-6


def test_a_heart_open_at_its_base_is_capped_and_keeps_its_vertices():
    ball = sphere(50, 3)
    cut = mended(Mesh(ball.vertices_mm, ball.triangles[ball.corners_mm[..., 2].max(axis=1) < 36]))[0]
    surface, notes = workable_surface("heart", Mesh(cut.vertices_mm, cut.triangles[:, ::-1]))
    np.testing.assert_array_equal(surface.vertices_mm[: len(cut.vertices_mm)], cut.vertices_mm)
    assert surface.volume_ml == pytest.approx(ball.volume_ml - np.pi * 17**2 * (150 - 17) / 3000, rel=0.02)
    assert notes[-1].startswith("Capped 1 opening")


@pytest.mark.parametrize("kept", [BALL.corners_mm[:, 0, 2] < 0, np.arange(320) % 16 > 0])
def test_half_a_mesh_or_a_sieve_is_not_capped(kept):
    mesh = Mesh(POINTS, TRIANGLES[kept])
    assert capped(mesh) == (mesh, [])


def test_electrodes_at_one_place_are_refused():
    with pytest.raises(InputError, match="same position: A, C"):
        check_electrodes_on_skin(BALL, Electrodes(("A", "B", "C"), POINTS[[0, 1, 0]]))
