"""A study of each released format version opens whole. These files never change."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import ecgi_core
from benchmarks.timing import forget_everything
from ecgi_core.storage.migrations import FORMAT_VERSION
from ecgi_core.study.methods import METHODS
from ecgi_viewer.content.review import prepare_review
from ecgi_viewer.content.snapshot import Snapshot

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "version-1.ecgi"
VERSION_2 = VERSION_1.with_name("version-2.ecgi")


def in_version_2(where):
    if where.startswith("/notes/patient"):
        return where.replace("/notes", "/typed", 1)
    if where.startswith("/sources/ecg"):
        return where.replace("/sources/ecg", "/maps/0/source", 1)
    is_of_map = where.split("/")[1] in (
        "recording",
        "preparation",
        "beat",
        "settings",
        "results",
        "truth",
        "notes",
    )
    return "/maps/0" * is_of_map + where


def stored(path):
    """Every value in a study file, by where it stands."""
    values = {}
    with zipfile.ZipFile(path) as archive:

        def walk(data, where):
            if isinstance(data, dict) and data.keys() == {"array"}:
                with archive.open(data["array"]) as member:
                    values[where] = np.lib.format.read_array(member)
            elif isinstance(data, dict | list):
                for key, item in data.items() if isinstance(data, dict) else enumerate(data):
                    walk(item, f"{where}/{key}")
            else:
                values[where] = data

        walk(json.loads(archive.read("study.json"))["study"], "")
    return values


def test_version_1_loses_nothing_on_opening(tmp_path):
    ecgi_core.save_study(ecgi_core.open_study(VERSION_1), tmp_path / "again.ecgi")
    before, after = stored(VERSION_1), stored(tmp_path / "again.ecgi")
    assert len(before) > 500
    np.testing.assert_equal({where: after[in_version_2(where)] for where in before}, before)


def test_version_1_keeps_its_pins_bookmarks_marks_and_patient():
    with zipfile.ZipFile(VERSION_1) as archive:
        notes = json.loads(archive.read("study.json"))["study"]["notes"]
    study = ecgi_core.open_study(VERSION_1)
    assert ecgi_core.map_names(study) == ("Map 1",)
    for kind in ("pins", "bookmarks", "marks"):
        assert len(getattr(study.notes, kind)) == len(notes[kind]) > 0


def rewritten(tmp_path, change):
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(tmp_path / "changed.ecgi", "w") as new:
        index = json.loads(old.read("study.json"))
        change(index)
        for name in old.namelist():
            new.writestr(name, json.dumps(index) if name == "study.json" else old.read(name))
    return tmp_path / "changed.ecgi"


def test_version_1s_layout_note_and_typed_patient_become_fields(tmp_path):
    def change(index):
        note = "The positions are the layout's, not measured."
        index["study"]["sources"] = {
            "ecg": {"type": "source", "file_name": "beat.hea", "notes": []},
            "electrodes": {"type": "source", "file_name": "8 × 16", "notes": [note]},
        }
        index["study"]["notes"]["patient"] = {"type": "patient", "name": "Test Phantom", "id": "7"}

    study = ecgi_core.open_study(rewritten(tmp_path, change))
    assert (study.has_layout_positions, study.patient.id, study.map.source.file_name) == (
        True,
        "7",
        "beat.hea",
    )


def test_a_later_version_is_refused_by_name(tmp_path):
    later = rewritten(tmp_path, lambda index: index.update(version=FORMAT_VERSION + 1, written_by="9.0"))
    with pytest.raises(
        ecgi_core.InputError, match=rf"newer ECGI Viewer \(9.0\), in format version {FORMAT_VERSION + 1}"
    ):
        ecgi_core.open_study(later)


def test_version_2_loses_nothing_on_opening(tmp_path):
    study = ecgi_core.open_study(VERSION_2)
    ecgi_core.save_study(study, tmp_path / "again.ecgi")
    before, after = stored(VERSION_2), stored(tmp_path / "again.ecgi")
    np.testing.assert_equal({where: after[where] for where in before}, before)
    assert study.maps[0].recording is study.maps[1].recording
    assert ecgi_core.result_findings(study, "activation", map="Ectopic")["origin"]["chamber"] == "right"


def test_version_1_is_shown_and_solved_again():
    study = ecgi_core.open_study(VERSION_1)
    assert (
        set(study.results)
        == {
            "potentials",
            "mfs",
            "seidel",
            "single-layer",
            "double-layer",
            "action-potential",
            "dipole",
            "midplane",
        }
        <= set(METHODS)
    )
    assert (study.is_simulated, study.notes.text) == (True, "Simulated. Ω")
    marked = Snapshot.usual(study).at(study.notes.bookmarks[0])
    assert dict(marked.review.findings.answer)["Origin"].startswith("LV anterior")
    kept, again = (
        ecgi_core.result_arrays(each, "potentials")["origin_mm"]
        for each in (study, ecgi_core.reconstruct(study))
    )
    assert np.linalg.norm(kept - again) < 10


def test_a_saved_study_is_shown_without_solving(solved_example, tmp_path, monkeypatch):
    ecgi_core.save_study(solved_example, tmp_path / "saved.ecgi")
    forget_everything()
    monkeypatch.setattr("ecgi_core.forward.transfer.layer_matrices", None)
    review = prepare_review(ecgi_core.open_study(tmp_path / "saved.ecgi"))
    assert "95 % within" in dict(review.findings.answer)
