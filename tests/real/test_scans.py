import numpy as np
import pydicom
import pytest

from benchmarks import scans
from ecgi_core import InputError
from ecgi_core.geometry.locate import contains, distances_to
from ecgi_core.intake.scans import list_series, read_scan
from ecgi_core.io.containers.dicom_files import dicom_files
from ecgi_core.io.images.dicom_pixels import Decoder
from ecgi_core.io.images.dicom_series import find_series
from ecgi_core.model.scan import OUTSIDE
from ecgi_core.segment.chest import segment

pytestmark = pytest.mark.usefixtures("data")


def test_heart_and_skin_agree_with_the_clinics_outlines():
    found = scans.found_in("contoured")
    assert scans.heart_dice(found.heart) >= 0.87
    assert scans.skin_distance_mm(found.torso) <= 3


def test_arms_against_the_trunk_are_left_off():
    found = segment(scans.with_arms_down())
    assert scans.heart_dice(found.heart) >= 0.85
    assert scans.skin_distance_mm(found.torso) <= 3
    plain = scans.found_in("contoured").torso
    outside = found.torso.vertices_mm[~contains(plain, found.torso.vertices_mm)]
    assert distances_to(plain, outside).max() < 15


def test_three_electrodes_are_found_beside_a_bundle_of_wires():
    assert scans.electrode_errors_mm().max() <= 15
    assert len(scans.found_in("electrodes").markers_mm) <= 12


def test_spinal_rods_are_no_electrodes_and_the_liver_no_heart():
    found = scans.found_in("no-contrast")
    assert not len(found.markers_mm)
    # Model-labelled: in the left ventricle and the right atrium; in the liver's two lobes.
    points = np.array([[70.0, 50, -990], [-10, 70, -965], [-50, 70, -1030], [10, 30, -1040]])
    assert contains(found.heart, points).tolist() == [True, True, False, False]


def test_eighty_painted_markers_are_found_and_numbered():
    assert scans.painted_marker_errors_mm("contoured", seed=1).max() <= 3


@pytest.mark.parametrize("case", ["human-normal", "human-infarct"])
def test_the_heart_is_located_from_the_signals(case):
    assert scans.located_centre_error_mm(case) <= 25


def images(path):
    with dicom_files(path) as files:
        decoder = Decoder(files)
        return np.array([decoder.image(frame) for frame in find_series(files)[0].frames])


@pytest.mark.parametrize(
    ("syntax", "mean_error_hu"),
    [
        *((lossless, 0) for lossless in ("1.2", "1.2.1", "1.2.2", "1.2.1.99", "1.2.5")),
        *((f"1.2.4.{lossless}", 0) for lossless in (57, 70, 80, 90)),
        ("1.2.4.81", 2),
        ("1.2.4.91", 2),
        ("1.2.4.51", 6),
        ("1.2.4.50", 20),
    ],
)
def test_each_encoding_gives_the_same_slice(data, syntax, mean_error_hu):
    folder = data / "formats/dicom-encodings"
    plain = pydicom.dcmread(folder / "CTImage.dcm")
    truth = plain.pixel_array * float(plain.RescaleSlope) + float(plain.RescaleIntercept)
    image = images(next(folder.glob(f"*_1.2.840.10008.{syntax}.dcm")))[0]
    assert np.abs(image - np.where(truth < -1200, OUTSIDE, truth)).mean() <= mean_error_hu


@pytest.mark.parametrize(("syntax", "name"), [(53, "Spectral Selection"), (55, "Full Progression")])
def test_the_retired_jpeg_processes_are_refused_by_name(data, syntax, name):
    with pytest.raises(InputError, match=name):
        read_scan(next((data / "formats/dicom-encodings").glob(f"*.4.{syntax}.dcm")))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"\x00\x10JFIF", b"\x00\x0eJFIF"),
        (b"JFIF\x00\x01", b"JFIF\x00\x07"),
        (b"\x10\x02\x00\x02\x00", b"\x10\xf2\x00\xf2\x00"),
    ],
)
def test_a_damaged_jpeg_header_never_reaches_the_decoder(data, tmp_path, old, new):
    raw = next((data / "formats/dicom-encodings").glob("*.4.70.dcm")).read_bytes()
    assert old in raw
    (tmp_path / "slice").write_bytes(raw.replace(old, new))
    with pytest.raises(InputError, match="damaged"):
        images(tmp_path / "slice")


def test_multi_frame_files_give_every_frame(data):
    folder = data / "formats/dicom-multiframe"
    truth = pydicom.dcmread(folder / "emri_small.dcm").pixel_array
    for name in ("emri_small", "emri_small_RLE", "emri_small_jpeg_2k_lossless"):
        np.testing.assert_array_equal(images(folder / f"{name}.dcm"), truth)
    with pytest.raises(InputError, match="do not say where they lie"):
        read_scan(folder / "emri_small.dcm")
    facts = list_series(folder / "eCT_Supplemental.dcm")[0].facts()
    assert (facts["slices"], facts["length_mm"]) == (2, 10)


@pytest.mark.parametrize("name", ["", "DICOMDIR"])
def test_a_disc_of_heads_and_localisers_lists_its_volumes_and_holds_no_chest(data, name):
    path = data / "formats/dicomdir" / name
    assert [(each.series.patient.name, len(each.series.frames)) for each in list_series(path)] == [
        ("Doe Peter", 5),
        ("Doe Archibald", 4),
    ]
    with pytest.raises(InputError, match="no chest: “Routine Brain” covers only"):
        segment(read_scan(path).value)
