import dataclasses
import json
import os
import re
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ecgi_core
from ecgi_core import CancelledError, InputError, Progress, open_study, save_study
from ecgi_core.intake.inputs import with_files
from ecgi_core.io.reading import NO_OPTIONS
from ecgi_core.model.settings import PotentialSettings
from ecgi_core.study.leads import match_channels
from ecgi_core.study.methods import with_settings
from tests.files import cut_short, write_wfdb

ROOT = Path(__file__).parents[3]


def assert_same(first, second):
    assert type(first) is type(second)
    if dataclasses.is_dataclass(first):
        for field in dataclasses.fields(first):
            assert_same(getattr(first, field.name), getattr(second, field.name))
    elif isinstance(first, Mapping):
        assert list(first) == list(second)
        for key in first:
            assert_same(first[key], second[key])
    elif isinstance(first, tuple):
        for pair in zip(first, second, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_equal(first, second)


@pytest.fixture
def saved(solved_example, tmp_path):
    save_study(solved_example, tmp_path / "s.ecgi")
    return tmp_path / "s.ecgi"


def test_a_study_comes_back_whole(solved_example, tmp_path):
    study = ecgi_core.reconstruct(replace(solved_example, title="Пациент <b>"), window_ms=(70, 200), order=2)
    save_study(study, tmp_path / "s.ecgi")
    assert_same(open_study(tmp_path / "s.ecgi"), study)
    assert list(study.results) == ["dipole", "activation", "potentials"]


def test_a_failed_save_leaves_the_old_file_and_no_litter(example, saved, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save_study(example, saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def test_a_truncated_or_altered_study_is_refused(saved):
    raw = bytearray(saved.read_bytes())
    raw[len(raw) // 2] ^= 1
    saved.write_bytes(raw)
    with pytest.raises(InputError, match="damaged"):
        open_study(saved)
    cut_short(saved)
    with pytest.raises(InputError, match="damaged or cut short"):
        open_study(saved)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda index: index.update(version=99), "newer ECGI Viewer"),
        (lambda index: index["study"].update(title=5), "damaged"),
        (lambda index: index["study"].update(torso=index["study"]["electrodes"]), "damaged"),
        (lambda index: index["study"].update(heart=index["study"]["torso"]), "damaged"),
    ],
)
def test_an_index_that_cannot_be_ours_is_refused(saved, change, message):
    with zipfile.ZipFile(saved) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    index = json.loads(members["study.json"])
    change(index)
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in (members | {"study.json": json.dumps(index)}).items():
            archive.writestr(name, content)
    with pytest.raises(InputError, match=message):
        open_study(saved)


def test_an_edit_drops_just_the_results_that_it_outdates(solved_example, case_folder):
    assert list(with_settings(solved_example, "potentials", PotentialSettings(order=2)).results) == [
        "dipole",
        "activation",
    ]
    assert len(with_settings(solved_example, "potentials", PotentialSettings()).results) == 3
    assert not with_files(solved_example, {"ecg": (case_folder / "ecg.hea", NO_OPTIONS)}).results


def test_channels_are_matched_by_name_and_limb_leads_may_go_without():
    assert match_channels(["E2", "e 1"], ["II", "E1", "E2"]) == [2, 1]
    with pytest.raises(InputError, match=r"1 electrode without a channel \(E3\)"):
        match_channels(["E1", "E3"], ["E1"])


def test_bare_numbers_meet_one_numbered_family_and_no_more():
    assert match_channels(["E02", "E01"], ["1", "2"]) == [1, 0]
    for electrodes, channels in ((["A1", "B1"], ["1", "2"]), (["A1", "A2"], ["E1", "E2"])):
        with pytest.raises(InputError, match="do not match"):
            match_channels(electrodes, channels)


def test_another_ecg_does_not_inherit_the_old_ones_window(example, case_folder):
    windowed = ecgi_core.reconstruct(example, window_ms=(300, 450))
    assert "leaves out much of the QRS" in windowed.results["potentials"].warnings[0]
    assert (
        with_files(windowed, {"ecg": (case_folder / "ecg.hea", NO_OPTIONS)}).settings["potentials"].window
        is None
    )


def test_flat_and_incomplete_leads_are_left_out(example, solved_example, case_folder):
    signals = example.recording.signals_mv.copy()
    signals[20], signals[40, 150] = 0, np.nan
    path = write_wfdb(case_folder / "ecg.hea", example.recording.channels, signals)
    study = ecgi_core.reconstruct(with_files(example, {"ecg": (path, NO_OPTIONS)}))
    assert set(study.beat.unusable) == {"E21", "E41"}
    assert (
        np.linalg.norm(study.results["potentials"].origin_mm - solved_example.results["potentials"].origin_mm)
        < 3
    )


def test_progress_rises_and_cancelling_stops_the_work(example):
    fractions = []
    ecgi_core.reconstruct(
        example, "dipole", progress=Progress(lambda fraction, _: fractions.append(fraction))
    )
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    seen = []
    with pytest.raises(CancelledError):
        ecgi_core.reconstruct(
            example, "dipole", progress=Progress(lambda *report: seen.append(report), lambda: len(seen) > 2)
        )
    assert len(seen) == 3


def test_the_public_api_is_the_documented_one():
    documented = re.findall(r"^\| `(\w+)", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert sorted(documented) == sorted(ecgi_core.__all__)
