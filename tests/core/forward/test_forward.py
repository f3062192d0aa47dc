import numpy as np
import pytest
from scipy.integrate import dblquad

from benchmarks.spheres import sphere_error
from ecgi_core.forward import integrals
from ecgi_core.forward.dipole import DipoleModel
from ecgi_core.forward.transfer import transfer_matrix
from ecgi_core.forward.triangles import Triangles
from ecgi_core.geometry.shapes import sphere
from ecgi_core.simulate.conductor import source_fields
from tests.closed_forms import dipole_in_sphere

TRIANGLE = np.array([[1.0, 0.2, 0.1], [4.0, 1.0, -0.5], [2.0, 3.5, 0.8]])


def test_concentric_spheres_match_the_closed_form_and_converge():
    coarse, medium, fine = (sphere_error(1, level) for level in (2, 3, 4))
    assert medium <= 0.002
    assert fine < medium / 3 < coarse / 9


def test_a_higher_harmonic_converges_too():
    assert sphere_error(4, 3) < min(0.015, sphere_error(4, 2) / 3)


@pytest.mark.parametrize("target", [[2, 1.5, 1.0], [-3, 2, -2], [6, 1.8, -1.1], TRIANGLE[0]])
def test_exact_integrals_match_quadrature(target):
    corners = TRIANGLE - target
    twice_area = np.cross(corners[1] - corners[0], corners[2] - corners[0])

    def integral(corner, double):
        def integrand(across, out):
            weights = np.array([1 - out, out * (1 - across), out * across])
            at = weights @ corners
            distance = np.linalg.norm(at)
            kernel = at @ twice_area / distance**3 if double else np.linalg.norm(twice_area) / distance
            return out * weights[corner] * kernel

        return dblquad(integrand, 0, 1, 0, 1)[0]

    single, double = (
        each.T for each in Triangles.of(TRIANGLE[None]).integrals(np.array([0]), np.array([target], float))
    )
    np.testing.assert_allclose(single[0], [integral(corner, False) for corner in range(3)], rtol=1e-6)
    np.testing.assert_allclose(double[0], [integral(corner, True) for corner in range(3)], atol=1e-7)


def test_quadrature_far_away_is_as_good_as_the_exact_integrals(monkeypatch):
    ball = sphere(50, 3)
    quick = integrals.layer_matrices(ball, ball.vertices_mm)
    monkeypatch.setattr(integrals, "EXACT_WITHIN_EDGES", 1e6)
    exact = integrals.layer_matrices(ball, ball.vertices_mm)
    for ours, truth in ((quick.single, exact.single), (quick.double, exact.double)):
        assert 0 < np.linalg.norm(ours - truth) < 5e-4 * np.linalg.norm(truth)


def test_a_constant_passes_through_unchanged(example):
    np.testing.assert_allclose(transfer_matrix(example.torso, example.heart).sum(axis=1), 1, atol=1e-8)


POSITION, MOMENT = np.array([30.0, -25, 10]), np.array([8.0, 5, -14])


def relative_error(ours, torso):
    exact = dipole_in_sphere(torso.vertices_mm, POSITION, MOMENT)
    return np.linalg.norm(ours - ours.mean() - exact + exact.mean()) / np.linalg.norm(exact - exact.mean())


def test_the_bounded_dipole_matches_the_closed_form():
    torso = sphere(150, 3)
    model = DipoleModel.of(torso, np.eye(642))
    assert relative_error(MOMENT @ model.lead_fields(POSITION[None])[0], torso) < 0.005


def test_the_dipoles_slopes_match_finite_differences():
    model = DipoleModel.of(sphere(150, 2), np.eye(162))
    ahead, behind = (MOMENT @ model.lead_fields(POSITION + step * np.eye(3)) for step in (1e-3, -1e-3))
    np.testing.assert_allclose(
        model.slopes(POSITION[None], MOMENT[None])[0], (ahead - behind) / 2e-3, atol=1e-8
    )


def test_the_simulators_conductor_matches_the_closed_form():
    torso, half_step = sphere(150, 3), MOMENT / 100
    poles = np.array([POSITION + half_step, POSITION - half_step])
    ours = source_fields(torso, torso.vertices_mm, poles) @ np.array([[50.0], [-50.0]])
    assert relative_error(ours[:, 0], torso) < 0.015
