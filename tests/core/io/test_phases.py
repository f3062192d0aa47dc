"""A volume holds one phase. Each image here is flat, and its value tells its phase."""

import zipfile

import numpy as np
import pytest
from pydicom import Dataset

from ecgi_core import InputError
from ecgi_core.intake.scans import list_series, read_scan
from ecgi_core.model import OUTSIDE
from tests import scans

SLICES = 9


def picture(level, phase, **tags):
    return scans.axial(lambda at: 0 * at[..., 0] + 100 * (phase + 1), [4.0 * level], shape=(4, 4), **tags)[0]


def cine(tags, phases=3, lacks=lambda level, phase: False):
    return [
        picture(level, phase, **tags(level, phase))
        for level in range(SLICES)
        for phase in range(phases)
        if not lacks(level, phase)
    ]


def volumes(folder):
    """The phases in each volume, and its slices."""
    found = []
    for each in list_series(folder):
        phases = np.unique(read_scan(folder, each.number).value.voxels) / 100 - 1
        found.append((phases.tolist(), len(each.series.frames)))
    return sorted(found)


HEART_RATES = (1.0, 0.85, 1.2, 0.9, 1.1, 1.0, 0.8, 1.15, 0.95)
LABELS = {
    "percent, in slabs": lambda level, phase: {
        "NominalPercentageOfCardiacPhase": 35 * phase,
        "AcquisitionNumber": 9 + level // 3,
    },
    "percent that wavers": lambda level, phase: {"NominalPercentageOfCardiacPhase": 30 * phase + level // 3},
    "trigger time": lambda level, phase: {"TriggerTime": 90 * phase},
    "trigger time that drifts": lambda level, phase: {"TriggerTime": 10 + 87 * phase + 12 * level},
    "trigger time, with an acquisition an image": lambda level, phase: {
        "TriggerTime": 40 * phase + level % 2,
        "AcquisitionNumber": 3 * level + phase,
    },
    "trigger time that follows the heart rate": lambda level, phase: {
        "TriggerTime": round(200 * phase * HEART_RATES[level]),
        "AcquisitionNumber": level,
    },
    "temporal position": lambda level, phase: {"TemporalPositionIdentifier": 9 + phase},
    "acquisitions": lambda level, phase: {"AcquisitionNumber": 8 + 3 * phase + level // 3},
    "echoes": lambda level, phase: {"EchoNumbers": phase},
    "kinds of image": lambda level, phase: {"ImageType": ["DERIVED", "PRIMARY", "MPW"[phase]]},
    "frames of reference": lambda level, phase: {"FrameOfReferenceUID": f"1.2.{phase}"},
}
GAPS = {
    "whole": lambda level, phase: False,
    "a slice missing": lambda level, phase: (level, phase) == (4, 0),
    "one missing from each phase": lambda level, phase: level == 3 * phase + 1,
    "some slices start midway": lambda level, phase: phase == 0 and 3 <= level < 6,
    "no slice is whole": lambda level, phase: phase == (0 if level < 4 else 2),
}


@pytest.mark.parametrize(
    ("label", "gap"),
    # Bare acquisition numbers cannot tell which phase a pass that covers part of the ground is of.
    [
        (label, gap)
        for label in LABELS
        for gap in GAPS
        if (label, gap) != ("acquisitions", "no slice is whole")
    ],
)
def test_each_volume_holds_one_phase(tmp_path, label, gap):
    scans.write_series(tmp_path, cine(LABELS[label], lacks=GAPS[gap]))
    expected = [([phase], sum(not GAPS[gap](level, phase) for level in range(SLICES))) for phase in range(3)]
    assert volumes(tmp_path) == expected


def test_a_long_cine_is_followed_through_changes_of_heart_rate(tmp_path):
    def tags(level, phase):
        return {"TriggerTime": round(45 * phase * HEART_RATES[level])}

    def lacks(level, phase):
        return (level == 2 and phase < 5) or (level == 6 and phase == 17)

    scans.write_series(tmp_path, cine(tags, 20, lacks))
    found = [each.series.frames for each in list_series(tmp_path)]
    phases = [
        {round(frame.trigger_ms / 45 / HEART_RATES[round(frame.depth_mm / 4)]) for frame in frames}
        for frames in found
    ]
    assert sorted(map(sorted, phases)) == [[phase] for phase in range(20)]


@pytest.mark.parametrize("label", ["percent, in slabs", "trigger time", "temporal position"])
def test_phases_that_follow_each_other_along_the_body_are_not_joined(tmp_path, label):
    scans.write_series(tmp_path, cine(LABELS[label], 2, lambda level, phase: phase == (level < 5)))
    assert volumes(tmp_path) == [([0], 5), ([1], 4)]


@pytest.mark.parametrize(
    "tags",
    [
        lambda level, _: {"NominalPercentageOfCardiacPhase": 74 + level // 3},
        lambda level, _: {"TriggerTime": 400 + 9 * (level % 3)},
        lambda level, _: {"TriggerTime": 1500 * (level // 3)},
        lambda level, _: {"TemporalPositionIdentifier": level},
        lambda level, _: {"FrameOfReferenceUID": f"1.2.{level}"},
    ],
)
def test_values_that_merely_vary_along_one_volume_do_not_part_it(tmp_path, tags):
    assert volumes(scans.write_series(tmp_path, cine(tags, 1))) == [([0], SLICES)]


def test_slices_taken_one_after_another_in_the_heartbeat_are_noted(tmp_path):
    scans.write_series(tmp_path, cine(lambda level, _: {"TriggerTime": 70 * level}, 1))
    assert read_scan(tmp_path).notes == ("The slices were taken from 0 to 560 ms into the heartbeat.",)


@pytest.mark.parametrize(
    "number", [lambda level, phase: 9 * phase + level, lambda level, phase: 3 * level + phase]
)
def test_a_later_pass_does_not_fill_a_gap_in_the_first(tmp_path, number):
    images = cine(lambda *at: {"InstanceNumber": 1 + number(*at)}, lacks=GAPS["a slice missing"])
    assert volumes(scans.write_series(tmp_path, images)) == [([0], 8)]
    assert "gaps of up to 8.0 mm" in " ".join(read_scan(tmp_path).notes)


def test_phases_are_listed_in_the_order_of_their_numbers(tmp_path):
    scans.write_series(tmp_path, cine(LABELS["trigger time"]))
    assert [each.series.description for each in list_series(tmp_path)] == [
        f"Chest, part {phase + 1} of 3, {90 * phase} ms" for phase in range(3)
    ]


def test_a_multi_frame_cine(tmp_path):
    images = cine(LABELS["trigger time that drifts"], lacks=GAPS["some slices start midway"])
    dataset = scans.enhanced(images)
    for groups, image in zip(dataset.PerFrameFunctionalGroupsSequence, images, strict=True):
        groups.CardiacSynchronizationSequence = [Dataset()]
        groups.CardiacSynchronizationSequence[0].NominalCardiacTriggerDelayTime = float(image.TriggerTime)
    assert volumes(scans.write_series(tmp_path, [dataset])) == [([0], 6), ([1], 9), ([2], 9)]


def test_a_zip_that_holds_one_name_twice_loses_no_image(tmp_path):
    files = sorted(scans.write_series(tmp_path / "scan", cine(LABELS["echoes"], 2)).iterdir())
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(files[0], "IM")
        for file in files[1:]:
            with pytest.warns(UserWarning, match="Duplicate name"):
                archive.write(file, "IM")
    assert volumes(tmp_path / "a.zip") == [([0], 9), ([1], 9)]


@pytest.mark.parametrize(
    ("modality", "stored", "form", "value", "limit"),
    [
        ("CT", [4000, 4050, 4095], "SS", 4000, 4095),
        ("CT", [4000, 4050, 4095], "SS", 4095, 4000),
        ("CT", [-150, -120, -100], "US", 2**16 - 150, 2**16 - 100),
        ("MR", [4000, 4050, 4095], "SS", 4000, 4095),
        ("MR", [4095] * 3, "SS", 4095, None),
    ],
)
def test_all_of_a_padding_range_is_not_imaged(tmp_path, modality, stored, form, value, limit):
    images = cine(lambda *_: {"Modality": modality}, 1)
    for image in images:
        pixels = np.tile(np.array([*stored, 3999], "<i2"), (4, 1))
        image.set_pixel_data(pixels, "MONOCHROME2", 16, generate_instance_uid=False)
        image.add_new("PixelPaddingValue", form, value)
        image.add_new("PixelPaddingRangeLimit", form, limit)
    voxels = read_scan(scans.write_series(tmp_path, images)).value.voxels
    assert voxels[:, 1, 1].tolist() == [OUTSIDE] * 3 + [3999 - 1024]


def test_values_behind_a_look_up_table_are_not_taken_for_hounsfield_units(tmp_path):
    images = cine(lambda *_: {"ModalityLUTSequence": [Dataset()]}, 1)
    for image in images:
        del image.RescaleSlope, image.RescaleIntercept
    with pytest.raises(InputError, match="look-up table"):
        read_scan(scans.write_series(tmp_path, images))
