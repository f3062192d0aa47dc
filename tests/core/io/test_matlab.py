import io
import struct

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from ecgi_core import InputError
from ecgi_core.io import ReadOptions, read_electrodes, read_mesh, read_recording

SIGNALS = np.sin(np.arange(200) / [[5], [7], [9]])
POINTS = np.array([[0, 0, 0], [150, 0, 0], [0, 150, 0], [0, 0, 150.0]])


def cells(*items):
    array = np.empty(len(items), dtype=object)
    array[:] = items
    return array


def read(tmp_path, **fields):
    savemat(tmp_path / "r.mat", {"ts": {"potvals": SIGNALS, "fs": 500, "unit": "mV", **fields}})
    return read_recording(tmp_path / "r.mat")


@pytest.mark.parametrize(
    ("fields", "names"),
    [
        ({"labels": cells("E1", "", "E2")}, ("E1", "2", "E2")),
        ({"labels": cells("E1", "E2", np.empty((0, 0)))}, ("E1", "E2", "3")),
        ({"labels": ["E1", "  ", "E2"]}, ("E1", "2", "E2")),
        ({"labels": cells("", 1, "V1")}, ("unnamed 1", "1", "V1")),
        ({"labels": cells(31, 7, 12)}, ("31", "7", "12")),
        ({"labels": [31.0, 7.0, 12.0]}, ("31", "7", "12")),
        ({"channels": [31, 7, 12]}, ("31", "7", "12")),
        ({"channels": 3, "label": cells("A", "B", "C")}, ("A", "B", "C")),
        ({"chanlocs": np.array([("A",), ("B",), ("C",)], [("labels", object)])}, ("A", "B", "C")),
    ],
)
def test_labels_of_every_kind(tmp_path, fields, names):
    assert read(tmp_path, **fields).settled().channels == names


def test_labels_that_do_not_fit_are_noted(tmp_path):
    assert "Its 2 labels do not fit the 3 leads" in read(tmp_path, labels=cells("A", "B")).notes[-1]


def test_units_by_lead_bad_leads_by_name_and_the_patient(tmp_path):
    fields = {"potvals": SIGNALS * [[1], [1000], [1]], "unit": cells("mV", "uV", "mV"), "labels": list("ABC")}
    recording = read(
        tmp_path, **fields, badLeads=cells("c"), patient_name="Ada Probe", patientID=71
    ).settled()
    np.testing.assert_allclose(recording.signals_mv, SIGNALS, atol=1e-6)
    assert (recording.marked_bad, str(recording.patient)) == (("C",), "Ada Probe (71)")


def put(file, name, array, kind):
    dataset = file.create_dataset(name, data=array)
    if kind:
        dataset.attrs["MATLAB_class"] = np.bytes_(kind)
    return dataset


def put_cells(file, name, arrays, kind):
    references = [put(file, f"#refs#/{name}{at}", array, "double").ref for at, array in enumerate(arrays)]
    put(file, name, np.array([references], h5py.ref_dtype), kind)


@pytest.mark.parametrize("variable", ["ts{2}.potvals", "ts.potvals{2}", "ts(2).potvals", "ts(2)"])
def test_a_struct_array_is_alike_in_every_version(tmp_path, variable):
    elements = [(SIGNALS, 500.0), (2 * SIGNALS, 1000.0)]
    savemat(tmp_path / "7.mat", {"ts": np.array(elements, [("potvals", object), ("fs", object)])})
    with h5py.File(tmp_path / "73.mat", "w", userblock_size=512) as file:
        file.create_group("ts").attrs["MATLAB_class"] = np.bytes_("struct")
        put_cells(file, "ts/potvals", [signals.T for signals, _ in elements], None)
        put_cells(file, "ts/fs", [[[rate]] for _, rate in elements], None)
    for name in ("7.mat", "73.mat"):
        recording = read_recording(tmp_path / name, ReadOptions(variable=variable)).settled()
        assert recording.rate_hz == 1000
        np.testing.assert_allclose(recording.signals_mv, 2 * SIGNALS, atol=1e-6)
        with pytest.raises(InputError, match=r"ts\{2\}\.potvals.* Settle it with --variable\.$"):
            read_recording(tmp_path / name).settled()


def string_store(*arrays):
    """The cells in which MATLAB keeps string arrays, which are objects 1, 2 and so on."""
    count = len(arrays)
    properties = [0, 0, *(word for at in range(count) for word in (1, 1, 1, at))]
    objects = [0] * 6 + [word for at in range(1, count + 1) for word in (1, 0, 0, at, 0, at)]
    end = 88 + 4 * (len(properties) + len(objects))
    index = struct.pack("<10I", 4, 2, 56, 88, 88 + 4 * len(properties), *[end] * 5)
    index += b"any\0string".ljust(16, b"\0")
    index += np.array([0, 0, 0, 0, 0, 2, 0, 0, *properties, *objects], "<u4").tobytes()
    packed = [
        np.array([1, 2, 1, len(texts), *map(len, texts)], "<u8").tobytes()
        + "".join(texts).encode("utf-16-le").ljust(64, b"\0")
        for texts in arrays
    ]
    return [np.frombuffer(index, "u1"), np.zeros(1, "u1"), *(np.frombuffer(each, "<u8") for each in packed)]


def reference(number):
    return np.array([0xDD000000, 2, 1, 1, number, 1], "<u4")


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def nameless(value):
    """A value as a version 5 file's element."""
    savemat(stream := io.BytesIO(), {"abc": value})
    return stream.getvalue()[128:].replace(b"\1\0\3\0abc\0", b"\1" + bytes(7))


def an_object(name, kind, contents):
    texts = b"".join(element(1, text) for text in (name, b"MCOS", kind))
    return element(14, element(6, struct.pack("<II", 17, 0)) + texts + nameless(contents))


def write_strings_7(path, store):
    savemat(path, {"potvals": SIGNALS, "fs": 500})
    wrapper = element(14, nameless({"MCOS": 0})[8:72] + an_object(b"", b"FileWrapper__", cells(*store)))
    strings = an_object(b"labels", b"string", reference(2)) + an_object(b"unit", b"string", reference(1))
    workspace = nameless(np.frombuffer(b"\0\1IM\0\0\0\0" + wrapper, "u1"))
    path.write_bytes(path.read_bytes() + strings + workspace)


def write_strings_7_3(path, store):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["potvals"], file["fs"] = SIGNALS.T, [[500.0]]
        put(file, "labels", [reference(2)], "string")
        put(file, "unit", [reference(1)], "string")
        put_cells(file, "#subsystem#/MCOS", store, "FileWrapper__")


@pytest.mark.parametrize("write", [write_strings_7, write_strings_7_3])
def test_string_arrays_are_read_or_refused_by_name(tmp_path, write):
    store = string_store(["mV"], ["V1", "", "Rücken"])
    write(tmp_path / "r.mat", store)
    reading = read_recording(tmp_path / "r.mat")
    assert (reading.settled().channels, reading.notes) == (("V1", "2", "Rücken"), ())
    write(tmp_path / "r.mat", store[:2])
    with pytest.raises(InputError, match="strings that cannot be read"):
        read_recording(tmp_path / "r.mat")


@pytest.mark.parametrize(
    ("wiring", "places"),
    [
        ({"channels": [3, 1, 4, 2]}, {"3": 0, "1": 1, "4": 2, "2": 3}),
        ({"channels": [9, 0, 5, -1]}, {"9": 0, "5": 2}),
        ({"leadlinks": [4, 1, 2]}, {"1": 3, "2": 0, "3": 1}),
        ({"leadlinks": [[7, 4], [8, 1], [9, 2]], "channels": [1, 2, 3, 4]}, {"7": 3, "8": 0, "9": 1}),
        ({"leadlinks": [4, 1], "channels": [11, 12, 13, 14]}, {"14": 3, "11": 0}),
        ({"labels": [11, 12, 14, 13]}, {"11": 0, "12": 1, "14": 2, "13": 3}),
    ],
)
def test_points_are_named_by_their_wiring_and_a_mesh_keeps_them_all(tmp_path, wiring, places):
    savemat(path := tmp_path / "g.mat", {"geom": {"pts": POINTS.T, "fac": [[1, 2, 3], [1, 2, 4]], **wiring}})
    electrodes = read_electrodes(path).settled()
    assert electrodes.names == tuple(places)
    np.testing.assert_array_equal(electrodes.positions_mm, POINTS[list(places.values())])
    np.testing.assert_array_equal(read_mesh(path).settled().vertices_mm, POINTS)


def test_wiring_that_does_not_fit_is_refused(tmp_path):
    savemat(tmp_path / "g.mat", {"pts": POINTS, "channels": [2, 1, 3]})
    with pytest.raises(InputError, match="each of its 4 points"):
        read_electrodes(tmp_path / "g.mat")


@pytest.mark.parametrize("name", ["g.pts", "g.channels"])
def test_a_channels_file_wires_the_points_beside_it(tmp_path, name):
    np.savetxt(tmp_path / "g.pts", POINTS)
    (tmp_path / "g.channels").write_text("4 channels\n1 3\n2 -1\n4 1\n3 2\n")
    electrodes = read_electrodes(tmp_path / name).settled()
    assert electrodes.names == ("3", "2", "1")
    np.testing.assert_array_equal(electrodes.positions_mm, POINTS[[0, 2, 3]])
