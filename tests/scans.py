"""Made-up anatomy as a function of place, and writers of it as DICOM and NIfTI."""

import nibabel
import numpy as np
from pydicom import Dataset
from pydicom.dataset import FileMetaDataset
from pydicom.uid import (
    CTImageStorage,
    EnhancedCTImageStorage,
    ExplicitVRLittleEndian,
    RTStructureSetStorage,
    generate_uid,
)

AXIAL = (1, 0, 0, 0, 1, 0)
FRAME_UID = "1.2.826.0.1.3680043.8.498.1"
HEART_CENTRE_MM, HEART_RADII_MM = np.array([22.0, -28.0, 0.0]), np.array([62.0, 50.0, 48.0])
TRUNK_RADII_MM = np.array([160.0, 110.0])
MARKERS_MM = np.array([[0.0, -112.0, 60.0], [114.0, -80.0, 0.0], [-114.0, -80.0, -40.0]])


def ramp(points_mm):
    """Differs along each axis and survives interpolation, so any flip, swap or shift shows by value."""
    return points_mm @ [3.0, 5.0, 7.0]


def within(points_mm, centre_mm, radii_mm):
    """An ellipsoid; or, given two radii, an upright elliptical cylinder."""
    return (((points_mm[..., : len(radii_mm)] - centre_mm) / radii_mm) ** 2).sum(axis=-1) < 1


def heart(points_mm):
    return within(points_mm, HEART_CENTRE_MM, HEART_RADII_MM)


def trunk(points_mm):
    return within(points_mm, 0, TRUNK_RADII_MM)


def belly(points_mm):
    return np.where(trunk(points_mm), 40, -1000)


def chest(points_mm):
    """In Hounsfield units, on a couch, under a blanket, with three electrodes, a wire and two implants."""
    x, y, z = np.moveaxis(points_mm, -1, 0)
    lungs = within(points_mm, 0, [140, 90]) & (np.abs(x) > 20) & (z > -30) & (z < 125 - 0.004 * x**2)
    values = np.full(x.shape, -1000)
    for where, value in [
        ((y > 108) & (y < 117) & (np.abs(x) < 175), 200),  # the couch
        (within(points_mm, 0, TRUNK_RADII_MM + 7) & (y < -40), -700),  # the blanket
        (trunk(points_mm), -90),
        (within(points_mm, 0, [140, 90]) & (z <= -30), 55),  # the liver
        (lungs, -850),
        (within(points_mm, HEART_CENTRE_MM, HEART_RADII_MM + 4), -80),
        (heart(points_mm), 45),
        ((np.abs(x) < 17) & (y > 36) & (y < 100), 400),  # the spine
        (within(points_mm, [22, 85], [3, 3]), 3000),  # a rod
        (within(points_mm, [-60, -88, 90], [7, 5, 7]), 3000),  # a port
        (within(points_mm, [50, -107], [2.5, 2.5]), 3000),  # the wire
        *((within(points_mm, marker, [5, 5, 5]), 3000) for marker in MARKERS_MM),
    ]:
        values[where] = value
    return values


def dataset_of(kind, **tags):
    dataset = Dataset()
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    dataset.update({"SOPClassUID": kind, "SOPInstanceUID": generate_uid(entropy_srcs=[repr(tags)]), **tags})
    return dataset


def image(field, middle_mm, orientation=AXIAL, shape=(40, 48), spacing_mm=(2.0, 1.5), **tags):
    """One slice of the field about a point, by the standard's equation for a pixel's place."""
    row, column = np.indices(shape)[..., None]
    offsets = column * spacing_mm[1] * np.array(orientation[:3]) + row * spacing_mm[0] * np.array(
        orientation[3:]
    )
    corner = np.round(middle_mm - offsets[-1, -1] / 2, 4)
    usual = {
        "Modality": "CT",
        "ImageType": ["ORIGINAL", "PRIMARY", "AXIAL"],
        "PatientName": "Phantom^Ada",
        "PatientID": "P1",
        "StudyInstanceUID": f"{FRAME_UID}.1",
        "SeriesInstanceUID": f"{FRAME_UID}.2",
        "FrameOfReferenceUID": FRAME_UID,
        "SeriesDescription": "Chest",
        "ImagePositionPatient": corner.tolist(),
        "ImageOrientationPatient": np.round(orientation, 6).tolist(),
        "PixelSpacing": list(spacing_mm),
        "RescaleSlope": 1,
        "RescaleIntercept": -1024,
    }
    dataset = dataset_of(CTImageStorage, **usual | tags)
    stored = (field(corner + offsets) - dataset.RescaleIntercept) / dataset.RescaleSlope
    dataset.set_pixel_data(stored.round().astype("<i2"), "MONOCHROME2", 16, generate_instance_uid=False)
    return dataset


def axial(field, heights_mm, **options):
    return [image(field, np.array([0, 0, height]), **options) for height in heights_mm]


def chest_series(field=chest, heights_mm=range(-150, 151, 5), **options):
    return axial(field, heights_mm, **{"shape": (90, 128), "spacing_mm": (3.0, 3.0)} | options)


def enhanced(slices):
    """The slices as one multi-frame file, with their geometry in functional groups."""

    def group(source, **macros):
        item = Dataset()
        for macro, keywords in macros.items():
            inner = Dataset()
            inner.update({keyword: source.get(keyword) for keyword in keywords})
            setattr(item, macro, [inner])
        return item

    shared = {
        "PlaneOrientationSequence": ["ImageOrientationPatient"],
        "PixelMeasuresSequence": ["PixelSpacing"],
        "PixelValueTransformationSequence": ["RescaleSlope", "RescaleIntercept"],
    }
    dataset = dataset_of(
        EnhancedCTImageStorage,
        Modality="CT",
        SharedFunctionalGroupsSequence=[group(slices[0], **shared)],
        PerFrameFunctionalGroupsSequence=[
            group(each, PlanePositionSequence=["ImagePositionPatient"]) for each in slices
        ],
    )
    pixels = np.stack([each.pixel_array for each in slices])
    dataset.set_pixel_data(pixels, "MONOCHROME2", 16, generate_instance_uid=False)
    return dataset


def write_series(folder, datasets):
    """With no extensions, and with names and instance numbers in no order."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, dataset in zip(np.random.default_rng(0).permutation(len(datasets)), datasets, strict=True):
        dataset.setdefault("InstanceNumber", int(number))
        dataset.save_as(folder / f"IM{number}", enforce_file_format=True)
    return folder


def rings(centre_mm, radii_mm, heights_mm, corners=48):
    """The contours of what `within` describes."""
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)]) * radii_mm[:2]
    for height in heights_mm:
        share = 1 - ((height - centre_mm[2]) / radii_mm[2]) ** 2 if len(radii_mm) > 2 else 1
        if share > 0:
            yield np.column_stack([centre_mm[:2] + np.sqrt(share) * circle, np.full(corners, height)])


def write_structure_set(path, outlines, frame_uid=FRAME_UID, kind="CLOSED_PLANAR", **tags):
    """`outlines` gives each name's contours. They refer to images that do not exist."""
    dataset = dataset_of(
        RTStructureSetStorage, Modality="RTSTRUCT", StructureSetROISequence=[], ROIContourSequence=[], **tags
    )
    for number, (name, contours) in enumerate(outlines.items(), 1):
        region, drawn = Dataset(), Dataset()
        region.update({"ROINumber": number, "ROIName": name, "ReferencedFrameOfReferenceUID": frame_uid})
        drawn.update({"ReferencedROINumber": number, "ContourSequence": []})
        for points in contours:
            contour, reference = Dataset(), Dataset()
            reference.ReferencedSOPInstanceUID = "1.2.3"
            contour.ContourImageSequence = [reference]
            contour.ContourGeometricType = kind
            contour.ContourData = points.round(2).ravel().tolist()
            drawn.ContourSequence.append(contour)
        dataset.StructureSetROISequence.append(region)
        dataset.ROIContourSequence.insert(0, drawn)
    dataset.save_as(path, enforce_file_format=True)
    return path


def write_labels(path, field, steps_ras_mm, shape=(64, 64, 64), names=None):
    """A NIfTI volume about the origin. The columns of `steps_ras_mm` are its three index directions."""
    affine = nibabel.affines.from_matvec(steps_ras_mm, -steps_ras_mm @ (np.array(shape) - 1) / 2)
    ras = nibabel.affines.apply_affine(affine, np.moveaxis(np.indices(shape), 0, -1))
    volume = nibabel.Nifti1Image(field(ras * [-1, -1, 1]).astype(np.uint8), affine)
    if names:
        table = "".join(
            f'<Label Key="{key}" Red="1"><![CDATA[{name}]]></Label>' for key, name in names.items()
        )
        volume.header.extensions.append(nibabel.nifti1.Nifti1Extension(0, table.encode()))
    volume.to_filename(path)
    return path
