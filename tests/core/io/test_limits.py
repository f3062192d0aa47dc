import io
import json
import os
import pickle
import shutil
import signal
import socket
import struct
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pydicom
import pytest

import ecgi_core
from ecgi_core import InputError
from ecgi_core.geometry.locate import distances_to
from ecgi_core.geometry.shapes import sphere, subdivided
from ecgi_core.intake.inputs import with_files
from ecgi_core.intake.scans import read_scan
from ecgi_core.io.containers import dicom_files
from ecgi_core.io.readers import read_recording
from ecgi_core.io.reading import NO_OPTIONS
from ecgi_core.model import limits
from tests.files import write_mesh
from tests.samples import READERS, SIGNALS, write_samples

ROOT = Path(__file__).parents[3]
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="It sets a process's limits as Linux does.")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return write_samples(tmp_path_factory.mktemp("samples"))


def run_python(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300, check=False)


def test_ten_times_the_usual_size_passes_with_room():
    assert limits.CHANNELS.most >= 3 * 256
    assert limits.SAMPLES.most >= 3 * 256 * 600 * 2000
    assert limits.SLICES.most >= 3 * 1500
    assert limits.VOXELS.most >= 3 * 1500 * 512**2
    assert limits.VERTICES.most >= 3 * 15_000
    assert limits.BYTES.most >= 3 * (4 * 256 * 600 * 2000 + 2 * 1500 * 512**2)


def test_every_limit_is_documented():
    text = (ROOT / "docs/formats.md").read_text(encoding="utf-8")
    for limit in vars(limits).values():
        assert not isinstance(limit, limits.Limit) or f"| {limit.most:,} |" in text


def swapping(old, new):
    def spoil(path):
        assert old in path.read_bytes()
        path.write_bytes(path.read_bytes().replace(old, new, 1))

    return spoil


def writing_at(at, new):
    return lambda path: path.write_bytes(path.read_bytes()[:at] + new + path.read_bytes()[at + len(new) :])


def setting(inside=lambda dataset: dataset, **tags):
    def spoil(path):
        for file in path.parent.iterdir() if path.name == "IM1" else [path]:
            dataset = pydicom.dcmread(file)
            inside(dataset).update(tags)
            dataset.save_as(file)

    return spoil


def array_header(shape):
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return file.getvalue()


def with_member(name, content):
    def spoil(path):
        with zipfile.ZipFile(path) as archive:
            members = {each: archive.read(each) for each in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for each, raw in (members | {name: content}).items():
                archive.writestr(each, raw)

    return spoil


def claiming_size(size, name=None):
    def spoil(path):
        with zipfile.ZipFile(path, "a") as archive:
            archive.writestr("more", b"")
            archive.getinfo(name or "more").file_size = size

    return spoil


def vast_hdf5(path):
    with h5py.File(path, "a") as file:
        file.create_dataset("more", (10**6, 10**5), "f8", chunks=(10, 10))


LIMIT, SHORT = "the limit is", "cut short"
CLAIMS = [
    ("plain.hea", swapping(b"3 1000 50", b"3 1000 9000000000"), LIMIT),
    ("plain.hea", swapping(b"3 1000 50", b"3 1000 300000000"), SHORT),
    ("plain.hea", swapping(b"plain 3", b"plain 3000"), LIMIT),
    ("packed.hea", swapping(b" 212 ", b" 212:9000000000 "), LIMIT),
    ("flac.hea", swapping(b"3 1000 50", b"3 1000 9000000000"), LIMIT),
    ("segments.hea", swapping(b"~ 10", b"~ 9000000000"), LIMIT),
    ("segments.hea", swapping(b"~ 10", b"~ 900000000"), LIMIT),
    ("a.edf", writing_at(236, b"99999999"), LIMIT),
    ("a.bdf", writing_at(252, b"9999"), LIMIT),
    ("plain.mat", swapping(struct.pack("<ii", 3, 50), struct.pack("<ii", 10**5, 10**5)), LIMIT),
    (
        "plain.mat",
        swapping(struct.pack("<iiii", 5, 8, 1, 3), struct.pack("<iiii", 5, 8, 1, 9 * 10**8)),
        SHORT,
    ),
    ("old.mat", writing_at(4, struct.pack("<ii", 10**5, 10**5)), LIMIT),
    ("new.mat", vast_hdf5, LIMIT),
    ("a.npy", lambda path: path.write_bytes(array_header((10**5, 10**5))), LIMIT),
    ("a.npy", lambda path: path.write_bytes(array_header((300, 10**6))), SHORT),
    ("a.npz", with_member("potvals.npy", array_header((10**5, 10**5))), LIMIT),
    ("a.npz", claiming_size(10**11), LIMIT),
    ("a.bsm", writing_at(0, struct.pack("<ii", 10**5, 10**5)), SHORT),
    ("a.dcm", setting(lambda dataset: dataset.WaveformSequence[0], NumberOfWaveformSamples=4 * 10**9), LIMIT),
    ("binary.ply", swapping(b"vertex 12", b"vertex 900000000"), LIMIT),
    ("text.ply", swapping(b"face 20", b"face 900000000"), LIMIT),
    ("binary.stl", writing_at(80, struct.pack("<I", 9 * 10**8)), LIMIT),
    ("binary.vtk", swapping(b"POINTS 12", b"POINTS 900000000"), LIMIT),
    ("old.vtk", swapping(b"POLYGONS 20 80", b"POLYGONS 20 900000000"), SHORT),
    ("binary.vtp", swapping(b'NumberOfPoints="12"', b'NumberOfPoints="900000000"'), LIMIT),
    ("a.tri", swapping(b"12\n", b"900000000\n"), SHORT),
    ("belts.json", swapping(b": 4,", b": 900000000,"), "1 to 1,024"),
    ("rle/IM1", setting(Rows=60000, Columns=60000), LIMIT),
    ("rle/IM1", setting(Rows=20000, Columns=20000), LIMIT),
    ("frames.dcm", setting(NumberOfFrames=2 * 10**9), LIMIT),
    ("scan.zip", claiming_size(10**11), LIMIT),
    ("scan.zip", claiming_size(3 * 10**9, "IM1"), LIMIT),
    ("rs.dcm", swapping(b"40.0\\0.0", b"4e+9\\0.0"), "no body does"),
    ("a.nii", writing_at(42, struct.pack("<hhh", 30000, 30000, 30000)), LIMIT),
    ("a.nii", writing_at(42, struct.pack("<hhh", 1000, 1000, 1900)), SHORT),
    ("a.ecgi", with_member("arrays/0.npy", array_header((10**5, 10**5))), LIMIT),
    ("a.ecgi", with_member("arrays/0.npy", array_header((300, 10**6))), SHORT),
    ("a.ecgi", claiming_size(10**11), LIMIT),
    ("a.ecgi", claiming_size(10**9, "study.json"), LIMIT),
]
READ_UNDER_A_CAP = """
import json, resource, sys
from pathlib import Path
from ecgi_core import InputError
from tests.samples import READERS

used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 700 * 2**20,) * 2)
for number, name in enumerate(sys.argv[2:]):
    try:
        READERS[name](Path(sys.argv[1], str(number), name))
        print(json.dumps("It was read."))
    except InputError as error:
        print(json.dumps(f"{error} {error.details}"))
"""


@needs_linux
def test_a_header_that_claims_too_much_is_refused_under_a_memory_cap(samples, tmp_path):
    for number, (name, spoil, _) in enumerate(CLAIMS):
        spoil(shutil.copytree(samples, tmp_path / str(number)) / name)
    done = run_python(READ_UNDER_A_CAP, tmp_path, *(name for name, _, _ in CLAIMS))
    assert done.returncode == 0, done.stderr
    messages = map(json.loads, done.stdout.splitlines())
    assert not [
        message
        for (_, _, wanted), message in zip(CLAIMS, messages, strict=True)
        if wanted not in message or "memory" in message.casefold()
    ]


def test_a_deflated_image_is_measured_before_it_is_unpacked(samples, monkeypatch):
    size = (samples / "deflated/IM1").stat().st_size
    monkeypatch.setattr(dicom_files, "MEMBER_BYTES", replace(limits.MEMBER_BYTES, most=size + 10))
    dataset = pydicom.dcmread(samples / "deflated/IM1")
    dataset.PixelData = bytes(len(dataset.PixelData) + 500)
    dataset.save_as(samples / "swollen.dcm")
    assert (samples / "swollen.dcm").stat().st_size <= size + 10
    with pytest.raises(InputError, match=LIMIT):
        read_scan(samples / "swollen.dcm")


def test_reading_an_archive_writes_nothing_whatever_its_members_are_called(samples, tmp_path, monkeypatch):
    (inner := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.chdir(inner)
    with zipfile.ZipFile(inner / "scan.zip", "w") as archive:
        names = ["../up", "../../further", str(tmp_path / "absolute"), "..\\back"]
        for name, file in zip(names, (samples / "explicit").iterdir(), strict=True):
            archive.writestr(zipfile.ZipInfo(name), file.read_bytes())
    with_member("../up", b"x")(Path(shutil.copy(samples / "a.ecgi", inner)))
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    assert read_scan(inner / "scan.zip").value.voxels.shape == (6, 6, 4)
    assert ecgi_core.open_study(inner / "a.ecgi").title == "Small"
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


@pytest.mark.parametrize(("name", "member"), [("a.ecgi", "arrays/0.npy"), ("a.npz", "potvals.npy")])
def test_nothing_is_unpickled(samples, tmp_path, name, member):
    class MakesFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "unpickled"),)

    objects, path = io.BytesIO(), Path(shutil.copy(samples / name, tmp_path))
    np.save(objects, np.array([MakesFolder()]), allow_pickle=True)
    for content in (objects.getvalue(), pickle.dumps(MakesFolder())):
        with_member(member, content)(path)
        with pytest.raises(InputError, match=r"damaged|Python objects"):
            READERS[name](path)
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Its folders' names cannot hold a colon.")
@pytest.mark.parametrize("scheme", ["s3", "gs", "https"])
def test_names_that_look_like_urls_are_local_paths(samples, tmp_path, monkeypatch, scheme):
    attempts = []

    def refuse(*arguments, **_):
        attempts.append(arguments)
        raise OSError("no network")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.chdir(tmp_path)
    address = f"{scheme}://records.invalid"
    with pytest.raises(InputError, match="does not exist"):
        ecgi_core.new_study(f"{address}/packed")
    Path(address).mkdir(parents=True)
    shutil.copy(samples / "packed.dat", address)
    header = (samples / "packed.hea").read_text().replace("packed.dat", f"{address}/packed.dat")
    Path(address, "packed.hea").write_text(header)
    np.testing.assert_allclose(read_recording(Path(f"{address}/packed")).value.signals_mv, SIGNALS, atol=1e-3)
    assert not attempts


SAVE_WITH_TOO_LITTLE_ROOM = """
import resource, signal, sys
import ecgi_core

study = ecgi_core.open_study(sys.argv[1])
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
try:
    ecgi_core.save_study(study, sys.argv[1])
except ecgi_core.InputError as error:
    print(error, flush=True)
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)  # now the same write kills the process
ecgi_core.save_study(study, sys.argv[1])
"""


@needs_linux
def test_a_save_that_runs_out_of_room_or_is_killed_leaves_the_old_file_whole(samples, tmp_path):
    path = Path(shutil.copy(samples / "a.ecgi", tmp_path))
    done = run_python(SAVE_WITH_TOO_LITTLE_ROOM, path)
    assert "Could not write" in done.stdout
    assert done.returncode == -signal.SIGXFSZ
    assert path.read_bytes() == (samples / "a.ecgi").read_bytes()
    assert [draft.stat().st_size for draft in tmp_path.glob(".*.part")] == [2000]


def test_dense_meshes_are_remeshed_on_their_own_shape_and_others_left_alone(example, tmp_path):
    dense, workable = subdivided(subdivided(example.torso)[0])[0], subdivided(sphere(30, 3))[0]
    assert len(dense.vertices_mm) > 15_000
    files = {
        role: (write_mesh(tmp_path / f"{role}.vtp", mesh.vertices_mm, mesh.triangles), NO_OPTIONS)
        for role, mesh in (("torso", dense), ("heart", workable))
    }
    study = with_files(ecgi_core.Study(), files)
    assert f"Remeshed from {len(dense.vertices_mm):,} to 2,0" in " ".join(study.sources["torso"].notes)
    assert distances_to(example.torso, study.torso.vertices_mm).max() < 1e-3
    assert study.torso.volume_ml == pytest.approx(dense.volume_ml, rel=0.01)
    assert study.heart.digest == workable.digest
