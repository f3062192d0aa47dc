"""The ventricles' geometry, names and lead fields."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from ecgi_core import InputError
from ecgi_core.anatomy import ventricle_model as model
from ecgi_core.anatomy.axes import estimate_axes
from ecgi_core.anatomy.cavities import is_hollow, muscle_of, on_outer_wall
from ecgi_core.anatomy.generated import HEART_AXES, generated_heart, muscle_field
from ecgi_core.anatomy.ventricle_fit import Warp, ventricles_within
from ecgi_core.forward.integrals import layer_matrices
from ecgi_core.forward.muscle import blood_layer
from ecgi_core.geometry.locate import distances_to
from ecgi_core.geometry.nodes import nodes_of
from ecgi_core.geometry.remesh import surface_of_solid
from ecgi_core.geometry.sections import part_of
from ecgi_core.geometry.shapes import sphere, subdivided
from ecgi_core.geometry.voxels import solid_voxels
from ecgi_core.inverse.activation.paths import Paths, Speeds
from ecgi_core.maps.sites import chamber_times_ms, site_of
from ecgi_core.model.surface import Mesh, Surface
from ecgi_core.model.ventricles import LEFT, OUTER, RIGHT, Ventricles


def in_chest(points_mm):
    return HEART_AXES.centre_mm + (np.array(points_mm) - [-15, 0, 40]) @ HEART_AXES.basis


@pytest.fixture(scope="module")
def typical():
    muscle = model.typical_ventricles().muscle
    return muscle_of(Surface(in_chest(muscle.vertices_mm), muscle.triangles))


def test_the_stored_model_is_that_of_the_published_dimensions():
    stored = model.typical_ventricles()
    assert np.abs(model.muscle_field(stored.muscle.vertices_mm)).max() < 0.6
    assert np.abs(model.outline_field(stored.outline.vertices_mm)).max() < 0.6
    cells = np.mgrid[-95:45:2, -55:65:2, -30:110:2].reshape(3, -1).T.astype(float)
    left_ml, right_ml = (
        0.008 * ((each < 0) & (model.outline_field(cells) < 0)).sum() for each in model.cavity_fields(cells)
    )
    assert left_ml == pytest.approx(150, abs=8)
    assert right_ml == pytest.approx(left_ml, rel=0.15)
    assert (model.muscle_field(np.array([valve.centre_mm for valve in model.VALVES.values()])) > 0).all()


def test_voxels_fill_a_ball():
    assert solid_voxels(sphere(20, 4), 1.0).voxels.sum() == pytest.approx(4 / 3 * np.pi * 8000, rel=0.005)


def test_a_cut_ball_has_a_caps_area_and_carries_its_values():
    ball = sphere(10, 4)
    cap, carry = part_of(ball, ball.vertices_mm[:, 2] - 4)
    assert cap.triangle_areas_mm2.sum() == pytest.approx(2 * np.pi * 10 * 6, rel=0.005)
    assert cap.area_vectors_mm2[:, 2].min() > 0
    assert (carry @ ball.vertices_mm[:, 2]).min() == pytest.approx(4, abs=0.02)


def test_the_walls_and_axes_are_found_from_the_mesh_alone(typical):
    found, local = typical.at_nodes, model.typical_ventricles().muscle.vertices_mm
    left, right = model.cavity_fields(local)
    below_valves = local[:, 2] > 18
    true_walls = np.select([left < 1, right < 1], [LEFT, RIGHT], OUTER)
    assert (found.walls == true_walls)[below_valves].mean() > 0.99
    assert np.degrees(np.arccos((found.axes.basis * HEART_AXES.basis).sum(axis=1))).max() < 8
    assert np.linalg.norm(found.pulmonary_valve_mm - in_chest(model.VALVES["pulmonary-valve"].centre_mm)) < 12


def test_the_left_ventricle_is_told_by_its_shape_where_its_place_misleads(typical):
    mesh = typical.given
    turned = Surface(
        mesh.vertices_mm @ Rotation.from_euler("z", 180, degrees=True).as_matrix(), mesh.triangles
    )
    assert (muscle_of(turned).at_vertices.walls == typical.at_vertices.walls).mean() > 0.97


def test_one_cavity_is_refused_by_name():
    def cup(points):
        radii = np.linalg.norm(points, axis=1)
        return np.maximum(np.abs(radii - 35) - 5, -20 - points[:, 2])

    left_alone = surface_of_solid(cup, np.full(3, -45.0), np.full(3, 45.0), 2, 600)
    assert is_hollow(left_alone)
    assert not is_hollow(generated_heart())
    assert (
        np.linalg.norm(
            left_alone.vertices_mm[on_outer_wall(left_alone) & (left_alone.vertices_mm[:, 2] > 0)], axis=1
        ).min()
        > 39
    )
    with pytest.raises(InputError, match="two cavities cannot be found"):
        muscle_of(left_alone)


def test_a_fine_mesh_keeps_its_thin_walls_and_its_own_vertices(typical):
    fine = subdivided(typical.given)[0]
    nodes = nodes_of(fine)
    assert len(nodes.mesh.vertices_mm) < 2300
    assert nodes.mesh.volume_ml == pytest.approx(fine.volume_ml, rel=0.05)
    assert np.linalg.norm(nodes.to_vertices @ nodes.mesh.vertices_mm - fine.vertices_mm, axis=1).mean() < 2
    assert np.abs(nodes.mesh.area_vectors_mm2.sum(axis=0)).max() < 1e-6


@pytest.mark.parametrize(
    ("point", "wall", "name"),
    [
        ((22, -13, 12), LEFT, "LV inner wall, basal inferolateral, AHA 5"),
        ((0, 36, 45), OUTER, "LV outer wall, mid anterior, AHA 7"),
        ((28, 0, 72), OUTER, "LV outer wall, apical lateral, AHA 16"),
        ((0, 0, 99), OUTER, "LV outer wall, apex, AHA 17"),
        ((-24, -12, 45), LEFT, "LV side of the septum, mid inferoseptal, AHA 9"),
        ((-33, 12, 45), RIGHT, "RV side of the septum, mid anteroseptal, AHA 8"),
        ((-22, 27, 10), RIGHT, "RV outflow tract, septal side"),
        ((-36, 50, 6), OUTER, "RV outflow tract, anterior free wall"),
        ((-48, -38, 45), OUTER, "RV outer wall, mid inferior"),
        ((-77, -12, 20), RIGHT, "RV inner wall, basal lateral"),
        ((-50, 22, 48), RIGHT, "RV inner wall, mid anterior"),
    ],
)
def test_places_have_an_electrophysiologists_names(typical, point, wall, name):
    ventricles = typical.at_nodes
    own = np.flatnonzero(ventricles.walls == wall)
    vertex = own[np.linalg.norm(ventricles.mesh.vertices_mm[own] - in_chest(point), axis=1).argmin()]
    at = ventricles.mesh.vertices_mm[vertex]
    assert site_of(ventricles, at, vertex) == (name, int(name.split()[-1]) if "AHA" in name else None)
    unsure = site_of(ventricles, at, vertex, knows_face=False)[0]
    assert not {"inner", "outer", "of"} & set(unsure.split())


def test_a_wave_goes_round_a_cavity_and_through_a_wall(typical):
    points = typical.at_nodes.mesh.vertices_mm
    front, back, outside = KDTree(points).query(in_chest([(0, 27, 33), (0, -27, 33), (0, 35.5, 33)]))[1]
    even = Paths(typical).from_nodes(np.array([front]), Speeds(1, 1, 1, 1))[0]
    assert even[back] == pytest.approx(np.pi * model.LV_DIAMETER_MM / 2, rel=0.06)
    assert even[outside] == pytest.approx(np.linalg.norm(points[front] - points[outside]), rel=0.01)
    lined = Paths(typical).from_nodes(np.array([front]), Speeds(2, 1, 1, 1))[0]
    assert lined[back] == pytest.approx(even[back] / 2, rel=0.08)
    left, right = chamber_times_ms(typical.at_nodes, even)
    assert left[0] == 0 < right[0] < right[1] < right[2]


def test_the_model_finds_the_septum_of_other_ventricles_from_their_outer_wall():
    outer = generated_heart()
    fitted = muscle_of(ventricles_within(outer, estimate_axes(outer))).at_nodes
    points = fitted.mesh.vertices_mm
    assert np.median(distances_to(outer, points[fitted.walls == OUTER])) < 1.5
    assert np.median(np.abs(muscle_field(points[fitted.in_septum]))) < 4
    assert fitted.axes.to_lateral @ HEART_AXES.to_lateral > np.cos(np.radians(20))


def test_a_few_landmarks_draw_the_whole_model():
    landmarks = np.array([*(valve.centre_mm for valve in model.VALVES.values()), (0, 0, 99)], dtype=float)
    vertices = model.typical_ventricles().muscle.vertices_mm
    warp = Warp.to(landmarks, in_chest(1.1 * landmarks), 1.0)
    np.testing.assert_allclose(warp(vertices), in_chest(1.1 * vertices), atol=1e-6)


@pytest.mark.parametrize("ratio", [1.0, 2.5, 5.0])
def test_blood_in_a_ball_changes_a_shell_of_sources_as_the_closed_form_says(ratio):
    """A double layer of cos θ on a ball of blood is as strong outside as 3k / (k + 2) times one in none."""
    outer, inner, speck = sphere(40, 3), sphere(30, 3), sphere(0.5, 0)
    parts = [outer.vertices_mm, inner.vertices_mm, speck.vertices_mm + np.array([0, 0, 35])]
    count = len(outer.vertices_mm)
    triangles = [outer.triangles, count + inner.triangles[:, ::-1], 2 * count + speck.triangles[:, ::-1]]
    mesh, walls = (
        Mesh(np.vstack(parts), np.vstack(triangles)),
        np.repeat([OUTER, LEFT, RIGHT], [count, count, 12]),
    )
    ventricles = Ventricles(mesh, walls, HEART_AXES, 1, np.zeros(3))
    vars(ventricles)["on_rim"] = walls != OUTER  # a closed cavity has no valves
    layer = (walls == LEFT) * mesh.vertices_mm[:, 2] / 30
    lined, added = blood_layer(ventricles, ratio)
    far = layer_matrices(mesh, np.array([[0, 0, 300.0]])).double[0]
    assert 1 + far[lined] @ added @ layer / (far @ layer) == pytest.approx(3 * ratio / (ratio + 2), rel=0.02)
