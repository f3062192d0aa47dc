import json
import os
import subprocess
import sys

import numpy as np
import pytest
import pyvista
from scipy.io import loadmat

import ecgi_core
from tests.files import BAD_INPUTS, case_flags, write_electrodes


def assert_refused(outcome, message):
    code, out, err = outcome
    assert (code, out, err.count("\n")) == (2, "", 1), err
    assert message in err


def test_from_files_to_exported_arrays(ecgi, example, example_folder, tmp_path):
    study = tmp_path / "s.ecgi"
    assert ecgi("new", study, *case_flags(example_folder))[0] == 0
    code, out, _ = ecgi("reconstruct", study, "--window", "60:220")
    assert code == 0
    assert "Origin: LV anterior wall" in out
    assert ecgi("reconstruct", study, "--method", "dipole")[0] == 0
    assert ecgi("export", study, tmp_path / "p.npz")[0] == 0
    assert ecgi("export", study, tmp_path / "d.npz", "--method", "dipole")[0] == 0
    with np.load(tmp_path / "p.npz") as maps, np.load(tmp_path / "d.npz") as track:
        assert maps["potentials_mv"].shape == (len(example.heart.vertices_mm), 160)
        np.testing.assert_allclose(maps["heart_vertices_mm"], example.heart.vertices_mm, atol=1e-4)
        assert np.linalg.norm(maps["origin_mm"] - example.truth.origin_mm) < 12
        assert track["dipole_position_mm"].shape == track["dipole_moment_ma_mm"].shape == (600, 3)
        assert not maps["simulated"]


@pytest.mark.parametrize(
    ("method", "key", "first_column"),
    [("potentials", "potentials_mv", 9), ("dipole", "dipole_moment_ma_mm", 4)],
)
def test_every_export_format_holds_the_same_numbers(
    ecgi, solved_example, tmp_path, method, key, first_column
):
    ecgi_core.save_study(solved_example, tmp_path / "s.ecgi")
    for suffix in ("mat", "vtp", "csv"):
        assert ecgi("export", tmp_path / "s.ecgi", tmp_path / f"o.{suffix}", "--method", method)[0] == 0
    expected = ecgi_core.result_arrays(solved_example, method)[key]
    matlab, polydata = loadmat(tmp_path / "o.mat"), pyvista.read(tmp_path / "o.vtp")
    table = np.loadtxt(tmp_path / "o.csv", delimiter=",", skiprows=1)
    for found in (matlab[key], polydata[key], table[:, first_column : first_column + expected.shape[1]]):
        np.testing.assert_allclose(found, expected, rtol=1e-6)
    assert matlab["simulated"].item() == polydata.field_data["simulated"][0] == table[0, -1] == 1


def test_info_on_each_kind(ecgi, example, example_folder):
    def info(name):
        return json.loads(ecgi("info", example_folder / name, "--json")[1])

    ecg, mesh, electrodes = info("ecg.hea"), info("heart.ply"), info("electrodes.csv")
    assert (ecg["kind"], ecg["channels"][-1], ecg["rate_hz"], ecg["samples"]) == ("ecg", "E128", 1000, 600)
    assert ecg["peak_mv"] == pytest.approx(np.abs(example.recording.signals_mv).max(), abs=1e-3)
    assert (mesh["closed"], mesh["triangles"]) == (True, 2 * mesh["vertices"] - 4)
    assert mesh["volume_ml"] == pytest.approx(
        pyvista.read(example_folder / "heart.ply").volume / 1000, rel=1e-4
    )
    np.testing.assert_allclose(electrodes["positions_mm"], example.electrodes.positions_mm, atol=1e-5)
    assert info(".")["files"]["torso.ply"] == "mesh"
    assert "channels: 128 (E1, " in ecgi("info", example_folder / "ecg")[1]


@pytest.mark.parametrize("fault", BAD_INPUTS)
def test_bad_input_gets_one_message_and_leaves_the_study(ecgi, example, case_folder, fault):
    spoil, message = BAD_INPUTS[fault]
    spoil(case_folder, example)
    study = case_folder / "s.ecgi"
    study.write_bytes(b"the old study")
    assert_refused(ecgi("new", study, *case_flags(case_folder)), message)
    assert study.read_bytes() == b"the old study"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["info", "absent.hea"], "absent.hea does not exist"),
        (["new", "ecg.dat", "--ecg", "ecg.hea"], "is not a study, so it is not replaced"),
        (["new", "nowhere/s.ecgi", "--ecg", "ecg.hea"], "its folder does not exist"),
        (["reconstruct", "ecg.hea"], "not a study file"),
        (
            ["reconstruct", "bare.ecgi"],
            "still needs a torso and electrode positions",
        ),
        (["reconstruct", "s.ecgi", "--window", "500:900"], "reaches outside the beat"),
        (["reconstruct", "s.ecgi", "--window", "90:10"], "START:STOP"),
        (["reconstruct", "s.ecgi", "--method", "magic"], "invalid choice"),
        (["reconstruct", "s.ecgi", "--method", "dipole", "--order", "2"], "has no order"),
        (["export", "s.ecgi", "o.npz"], "no result of “potentials” yet"),
        (["export", "s.ecgi", "o.xls"], "Use one of"),
        (["new", ".", "--ecg", "ecg.hea"], "it is a folder"),
        (["info", "x" * 300], "cannot be used"),
        (["export", "bare.ecgi", "ecg.hea"], "one of the study's inputs"),
        (["recnstruct"], "invalid choice"),
    ],
)
def test_misuse_is_explained(ecgi, example, case_folder, monkeypatch, words, message):
    monkeypatch.chdir(case_folder)
    ecgi_core.save_study(example, "s.ecgi")
    ecgi_core.save_study(ecgi_core.new_study("ecg.hea"), "bare.ecgi")
    assert_refused(ecgi(*words), message)


def run_without_display(*words):
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    return subprocess.run(
        [sys.executable, *map(str, words)], env=bare, capture_output=True, text=True, check=False
    )


def test_commands_that_draw_nothing_import_no_qt(tmp_path):
    script = """import sys
from ecgi_viewer.cli.main import main
study, out = sys.argv[1:]
commands = ["simulate", study, "--scenario", "automaton"], ["reconstruct", study], ["export", study, out]
codes = [main(words) for words in commands]
print(codes, [name for name in sys.modules if name.startswith("PySide6")])"""
    done = run_without_display("-c", script, tmp_path / "s.ecgi", tmp_path / "o.vtp")
    assert done.stdout.endswith("[0, 0, 0] []\n"), done.stderr


def test_the_examples_picture_needs_no_display(tmp_path):
    done = run_without_display("-m", "ecgi_viewer.report.example", tmp_path / "e.png")
    assert done.returncode == 0, done.stderr
    assert len(np.unique(pyvista.read(tmp_path / "e.png").active_scalars[::50], axis=0)) > 1000


def test_beats_of_a_raw_recording_and_a_study_of_its_ectopic_group(ecgi, raw_example, case_folder):
    np.savez(case_folder / "raw.npz", potvals=1000 * raw_example.recording.signals_mv)
    assert_refused(ecgi("beats", case_folder / "raw.npz", "--rate", 1000), "--unit (best guess: uV)")
    how = ["--rate", 1000, "--unit", "uV"]
    found = json.loads(ecgi("beats", case_folder / "raw.npz", *how, "--json")[1])
    assert found["bad_channels"] == ["30", "53", "99"]
    assert [beat["group"] for beat in found["beats"]] == [0, 0, 0, 1] * 8 + [0]
    assert all(
        beat["qrs_on_ms"] < beat["time_ms"] < beat["qrs_off_ms"] < beat["t_off_ms"] for beat in found["beats"]
    )
    assert "group 1: 8 beats" in ecgi("beats", case_folder / "raw.npz", *how)[1]

    new = ["new", case_folder / "s.ecgi", *case_flags(case_folder), "--ecg", case_folder / "raw.npz", *how]
    assert_refused(ecgi(*new, "--group", 2), "groups are 0 to 1")
    assert_refused(ecgi(*new, "--bad", "V9"), "no channel named V9")
    assert "matched to channels by their numbers" in ecgi(*new, "--group", 1, "--bad", "7")[2]
    assert "Origin: RV anterior wall" in ecgi("reconstruct", case_folder / "s.ecgi")[1]
    assert ecgi_core.open_study(case_folder / "s.ecgi").beat.unusable == ("7", "30", "53", "99")


def test_electrodes_with_their_own_unit_axes_and_padded_numbers(ecgi, example, case_folder, tmp_path):
    names, positions = example.electrodes.names, example.electrodes.positions_mm
    padded = [f"E{int(name[1:]):03}" for name in names]
    write_electrodes(
        case_folder / "electrodes.csv", padded[::-1], positions[::-1] * [-0.1, -0.1, 0.1], "name,x,y,z"
    )
    own = ("--electrodes-unit", "cm", "--electrodes-axes", "RAS")
    assert ecgi("new", tmp_path / "s.ecgi", *case_flags(case_folder), *own)[0] == 0
    read = ecgi_core.open_study(tmp_path / "s.ecgi").electrodes
    assert read.channels == names[::-1]
    np.testing.assert_allclose(read.positions_mm, positions[::-1], atol=1e-3)


def test_times_rounded_to_more_than_a_sample_need_the_rate(ecgi, tmp_path):
    rows = [f"{index / 2048:.3f},{np.sin(index / 20):.4f}" for index in range(500)]
    (table := tmp_path / "ecg.csv").write_text("\n".join(["time (s),E1 (mV)", *rows]))
    assert_refused(ecgi("info", table), "(--rate)")
    assert json.loads(ecgi("info", table, "--rate", 2048, "--json")[1])["rate_hz"] == 2048


@pytest.mark.parametrize("error", ["#DIV/0!", "#NAME?", "#N/A", "#ЗНАЧ!", "#NV"])
def test_a_spreadsheets_error_is_a_missing_sample_and_no_comment(ecgi, tmp_path, error):
    rows = [f"{error if index == 30 else np.sin(index / 9)},{np.cos(index / 7)}" for index in range(60)]
    (table := tmp_path / "ecg.csv").write_text("\n".join(["E1 (mV),E2 (mV)", *rows]), encoding="utf-8")
    facts = json.loads(ecgi("info", table, "--rate", 500, "--json")[1])
    assert (facts["samples"], facts["notes"]) == (60, ["Samples are missing in 1 channel: E1."])


def test_an_electrode_whose_name_is_a_spreadsheets_error_is_not_dropped(ecgi, tmp_path):
    table = write_electrodes(tmp_path / "e.csv", ["E1", "#REF!", "E3"], 100 * np.eye(3))
    assert json.loads(ecgi("info", table, "--json")[1])["names"] == ["E1", "#REF!", "E3"]
