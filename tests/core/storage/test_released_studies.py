"""A study of each released format version opens whole. These files never change."""

import json
import zipfile
from pathlib import Path

import numpy as np

import ecgi_core
from benchmarks.timing import forget_everything
from ecgi_core.study.methods import METHODS
from ecgi_viewer.content.review import prepare_review
from ecgi_viewer.content.snapshot import Snapshot

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "version-1.ecgi"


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
    np.testing.assert_equal({where: after[where] for where in before}, before)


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
