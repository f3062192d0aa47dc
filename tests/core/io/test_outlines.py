import shutil

import nibabel
import numpy as np
import pydicom
import pytest

from ecgi_core import InputError
from ecgi_core.intake.surface_inputs import read_surface
from ecgi_core.io import NO_OPTIONS, ReadOptions, read_outline
from tests import scans

LEVELS = range(0, 40, 4)


def discs(radius_mm, x_mm=0.0, levels=LEVELS, corners=96):
    return list(scans.rings(np.array([x_mm, 0, 0]), np.full(2, radius_mm), levels, corners))


def disc_ml(radius_mm):
    return np.pi * radius_mm**2 * 40 / 1000


def heart_ml(path, label=None):
    mask = read_outline(path, ReadOptions(variable=label), "heart").settled().mask
    return pytest.approx(mask.voxels.sum() * mask.spacing_mm.prod() / 1000, rel=0.03)


def notes(path):
    return " ".join(read_outline(path, NO_OPTIONS, "heart").notes)


def test_xor_contours_cancel_within_an_outline_but_not_between_outlines(tmp_path):
    hole = [np.add(ring, [0, 0, 0.06 * (-1) ** level]) for level, ring in enumerate(discs(25))]
    outlines = {"Heart": discs(50) + hole, "Core": discs(30)}
    path = scans.write_structure_set(tmp_path / "RS", outlines, kind="CLOSEDPLANAR_XOR")
    assert heart_ml(path) == disc_ml(50) - disc_ml(25)
    assert heart_ml(path, "Heart,Core") == disc_ml(50)
    assert heart_ml(scans.write_structure_set(tmp_path / "plain", outlines)) == disc_ml(50)


def test_lungs_cut_out_of_a_body_leave_its_skin(tmp_path):
    levels = range(-150, 151, 10)
    rings = discs(140, 0, levels) + discs(50, 70, levels) + discs(50, -70, levels)
    path = scans.write_structure_set(tmp_path / "RS", {"Body": rings}, kind="CLOSEDPLANAR_XOR")
    points = read_surface("torso", path, NO_OPTIONS).value.vertices_mm
    np.testing.assert_allclose(np.hypot(*points[np.abs(points[:, 2]) < 100, :2].T), 140, atol=3)


@pytest.mark.filterwarnings("ignore:.*exceeds the size of 64 kByte")
def test_a_contour_over_64_kb(tmp_path):
    path = scans.write_structure_set(tmp_path / "RS", {"Heart": discs(50, corners=4500)})
    assert pydicom.dcmread(path).ROIContourSequence[0].ContourSequence[0]["ContourData"].VR == "UN"
    assert heart_ml(path) == disc_ml(50)


def test_a_contour_that_lost_points_is_refused(tmp_path):
    dataset = pydicom.dcmread(path := scans.write_structure_set(tmp_path / "RS", {"Heart": discs(50)}))
    dataset.ROIContourSequence[0].ContourSequence[3].NumberOfContourPoints = 200
    dataset.save_as(path)
    with pytest.raises(InputError, match="96 of its 200 points"):
        heart_ml(path)


def test_a_long_gap_between_contours_is_noted(tmp_path):
    path = scans.write_structure_set(tmp_path / "RS", {"Heart": discs(50, levels=[0, 4, 8, 12, 60, 64])})
    assert "gaps of up to 48 mm" in notes(path)


def test_two_outlines_of_one_name_must_be_chosen_between(tmp_path):
    path = scans.write_structure_set(tmp_path / "RS", {"Heart": discs(30), "heart": discs(50)})
    with pytest.raises(InputError, match=r"not clear .* Heart #1, heart #2"):
        heart_ml(path)
    assert heart_ml(path, "Heart #2") == disc_ml(50)


def test_a_rival_outline_is_named(tmp_path):
    path = scans.write_structure_set(tmp_path / "RS", {"Pericardium": discs(50), "Heart": discs(45)})
    assert "named Pericardium, not Heart" in notes(path)


def two_sets(folder, first, second):
    for name, radius, tags in (("Draft", 30, first), ("Final", 50, second)):
        tags = {"StructureSetLabel": name, **tags}
        scans.write_structure_set(folder / name, {tags.pop("outline", "Heart"): discs(radius)}, **tags)
    return folder


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"ApprovalStatus": "REJECTED"}, {}),
        ({"ApprovalStatus": "UNAPPROVED"}, {"ApprovalStatus": "APPROVED"}),
        ({"ApprovalStatus": "APPROVED", "outline": "Liver"}, {}),
    ],
)
def test_the_set_that_stands_out_is_taken_and_the_other_named(tmp_path, first, second):
    assert heart_ml(two_sets(tmp_path, first, second)) == disc_ml(50)
    assert heart_ml(tmp_path, "heart") == disc_ml(50)
    assert "2 structure sets: “Draft”" in notes(tmp_path)
    assert "taken from “Final”" in notes(tmp_path)


@pytest.mark.parametrize("label", [None, "Heart"])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({}, {}),
        ({"ApprovalStatus": "APPROVED"}, {"ApprovalStatus": "APPROVED"}),
        ({"PatientID": "P1"}, {"PatientID": "P2", "ApprovalStatus": "APPROVED"}),
    ],
)
def test_sets_of_equal_standing_must_be_chosen_between(tmp_path, first, second, label):
    with pytest.raises(InputError, match=r"2 structure sets: “Draft”.*“Final”.*/Heart"):
        heart_ml(two_sets(tmp_path, first, second), label)
    assert heart_ml(tmp_path, "draft/heart") == disc_ml(30)
    assert heart_ml(tmp_path, "Final/Heart") == disc_ml(50)


def test_a_copy_is_no_second_set_but_a_namesake_is(tmp_path):
    path = scans.write_structure_set(tmp_path / "A", {"Heart": discs(30)}, ApprovalStatus="REJECTED")
    shutil.copy(path, tmp_path / "B")
    assert notes(tmp_path) == "The structure set is marked as rejected."
    scans.write_structure_set(tmp_path / "C", {"Heart": discs(50)}, ApprovalStatus="REJECTED")
    assert heart_ml(tmp_path, "Set #2/Heart") == disc_ml(50)


def boxes(path, values, dtype, slope=None, intercept=0.0, qform=None):
    """The background, then boxes of 64 mL and 32 mL."""
    voxels = np.full((40, 24, 24), values[0], dtype)
    voxels[2:22, 2:22, 2:22], voxels[26:36, 2:22, 2:22] = values[1:]
    volume = nibabel.Nifti1Image(voxels, np.diag([2.0, 2, 2, 1]))
    if slope:
        volume.header.set_slope_inter(slope, intercept)
    if qform is not None:
        volume.set_qform(qform, 1, update_affine=False)
    volume.to_filename(path)
    return path


@pytest.mark.parametrize(
    ("values", "dtype", "slope", "intercept", "label"),
    [
        ((0, 255, 0), "u1", 1 / 255, 0, None),
        ((0, 1, 0), "u1", 0.37, 0, None),
        ((-32768, 32767, -32768), "i2", 1 / 65535, 32768 / 65535, None),
        ((0, 73, 255), "u1", 7 / 255, 0, "2"),
        ((0, 1, 2), "u1", 3, 0, "3"),
        ((np.nan, 2.0000002, 1), "f4", None, 0, "2"),
    ],
)
def test_scaled_labels(tmp_path, values, dtype, slope, intercept, label):
    assert heart_ml(boxes(tmp_path / "a.nii", values, dtype, slope, intercept), label) == 64


@pytest.mark.parametrize(
    ("values", "dtype", "slope"), [((0, 255, 100), "u1", 1 / 255), ((0, 1, 0.5), "f4", None)]
)
def test_shares_are_not_labels(tmp_path, values, dtype, slope):
    with pytest.raises(InputError, match="not a volume of labels"):
        heart_ml(boxes(tmp_path / "a.nii", values, dtype, slope))


@pytest.mark.parametrize(
    ("step_mm", "shift_mm", "note"),
    [(-2, 78, "mirror image"), (2, 12, "differ by up to 12 mm"), (2, 0.01, "")],
)
def test_a_qform_that_contradicts_the_sform_is_noted(tmp_path, step_mm, shift_mm, note):
    qform = nibabel.affines.from_matvec(np.diag([step_mm, 2.0, 2.0]), [shift_mm, 0, 0])
    reading = read_outline(boxes(tmp_path / "a.nii", (0, 1, 0), "u1", qform=qform), NO_OPTIONS, "heart")
    assert [note in each for each in reading.notes] == [True] * bool(note)
    mask = reading.value.mask
    assert mask.position_of(np.argwhere(mask.voxels).mean(axis=0))[0] == pytest.approx(-23)


def test_several_volumes_in_one_file_are_refused_as_such(tmp_path):
    nibabel.Nifti1Image(np.ones((9, 9, 9, 2), np.uint8), np.eye(4)).to_filename(tmp_path / "a.nii")
    with pytest.raises(InputError, match="holds 2 volumes"):
        heart_ml(tmp_path / "a.nii")
