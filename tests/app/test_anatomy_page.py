import numpy as np
import pytest

from ecgi_core.geometry.locate import distances_to
from ecgi_core.geometry.sections import section
from ecgi_core.geometry.shapes import solid_centre
from ecgi_core.study.edits.anatomy import long_axis_mm
from ecgi_viewer.document.heart_editor import Tool
from tests.window import changed_share


@pytest.fixture
def page(reviewer):
    reviewer.press("Ctrl+2")
    reviewer.settle()
    return reviewer.window.anatomy


def use(user, page, tool, start_mm, end_mm, view=None):
    view = view or page.axial
    user.click(page.sidebar.tools[tool])
    user.drag(view, view.on_screen(start_mm), view.on_screen(end_mm))
    user.settle()
    return user.window.document.study


def left_edge(page, heart):
    outline = section(heart, 2, page.editor.crosshair_mm[2]).reshape(-1, 3)
    return outline[outline[:, 0].argmax()]


def test_the_patients_left_is_on_the_right_of_the_slices(reviewer, page):
    for view in (page.axial, page.coronal):
        pixels = reviewer.sees(view)
        heart = np.argwhere((pixels[..., 0] > 180) & (pixels[..., 1] < 110))
        assert heart[:, 1].mean() > view.width() / 2 + 10
    pixels = reviewer.sees(page.sagittal)
    assert (
        np.argwhere((pixels[..., 0] > 180) & (pixels[..., 1] < 110))[:, 1].mean() < pixels.shape[1] / 2 - 10
    )


def test_a_dragged_outline_moves_the_surface_and_is_undone(reviewer, page, example):
    edge, before = left_edge(page, example.heart), reviewer.sees(page.surfaces.picture)
    target = edge + np.array([14, 0, 0])
    study = use(reviewer, page, Tool.DRAG, edge, target)
    assert distances_to(study.heart, target[None])[0] < 2
    assert changed_share(before, reviewer.sees(page.surfaces.picture)) > 0.002
    assert len(study.results["potentials"].activation_ms) == len(study.heart.vertices_mm)
    reviewer.press("Ctrl+Z")
    assert reviewer.window.document.study.heart is example.heart


@pytest.mark.parametrize(("tool", "sign"), [(Tool.PAINT, 1), (Tool.ERASE, -1)])
def test_the_brush_adds_and_takes_away(reviewer, page, example, tool, sign):
    edge = left_edge(page, example.heart)
    study = use(reviewer, page, tool, edge, edge + np.array([0, 12, 0]))
    assert sign * (study.heart.volume_ml - example.heart.volume_ml) > 4


def test_the_heart_and_its_apex_are_moved(reviewer, page, example):
    centre, shift = solid_centre(example.heart), np.array([-10, 0, 15])
    study = use(reviewer, page, Tool.MOVE, centre, centre + shift, page.coronal)
    np.testing.assert_allclose(solid_centre(study.heart), centre + shift, atol=1.5)
    apex = long_axis_mm(study)[1]
    study = use(reviewer, page, Tool.AXIS, apex, apex + shift, page.coronal)
    np.testing.assert_allclose(long_axis_mm(study)[1], apex + shift, atol=1.5)


def test_a_heart_cannot_be_moved_through_the_skin(reviewer, page, example):
    centre = solid_centre(example.heart)
    study = use(reviewer, page, Tool.MOVE, centre, centre + np.array([0, -80, 0]))
    assert "through the skin" in reviewer.answer()
    assert study.heart is example.heart
    assert page.editor.outline is example.heart
