import numpy as np
import pytest

from ecgi_core import InputError
from ecgi_core.anatomy.shapes import sphere
from ecgi_core.io.readers import read_electrodes, read_mesh
from ecgi_core.io.reading import ReadOptions
from ecgi_core.model.polydata import as_polydata
from ecgi_core.study.inputs import workable_surface
from tests.files import cut_short, write_mesh

BALL = sphere(50, 2)
POINTS = BALL.vertices_mm + np.array([10, -20, 30])
FORMS = [(suffix, binary) for suffix in ("ply", "stl", "vtk", "vtp") for binary in (True, False)] + [
    ("obj", False)
]


@pytest.mark.parametrize(("suffix", "binary"), FORMS)
def test_each_mesh_format_is_read(tmp_path, suffix, binary):
    mesh = read_mesh(write_mesh(tmp_path / f"m.{suffix}", POINTS, BALL.triangles, binary=binary)).settled()
    np.testing.assert_allclose(mesh.corners_mm, POINTS[BALL.triangles], atol=1e-3)
    if suffix != "stl":
        np.testing.assert_array_equal(mesh.triangles, BALL.triangles)


@pytest.mark.parametrize("share", [0, 0.01, 0.2, 0.5, 0.97])
@pytest.mark.parametrize(("suffix", "binary"), FORMS)
def test_a_truncated_mesh_is_refused_as_such(tmp_path, capfd, suffix, binary, share):
    path = write_mesh(tmp_path / f"m.{suffix}", POINTS, BALL.triangles, binary=binary)
    cut_short(path, share)
    with pytest.raises(InputError, match=r"cut short|empty|file is complete"):
        workable_surface("heart", read_mesh(path).settled())
    assert capfd.readouterr().err == ""


def test_an_unstructured_grid_keeps_its_vertex_order(tmp_path):
    as_polydata(BALL).cast_to_unstructured_grid().save(tmp_path / "m.vtk")
    np.testing.assert_array_equal(read_mesh(tmp_path / "m.vtk").settled().triangles, BALL.triangles)


def test_obj_polygons_with_normals_and_relative_indices(tmp_path):
    (tmp_path / "m.obj").write_text(
        "v 0 0 0\nv 50 0 0\nv 50 50 0\nv 0 50 0 # last\nvn 0 0 1\nf 1//1 2//1 -2//1 -1//1\n"
    )
    assert read_mesh(tmp_path / "m.obj").settled().triangles.tolist() == [[0, 1, 2], [0, 2, 3]]


def test_a_mesh_that_says_it_is_ras_is_turned(tmp_path):
    path = write_mesh(tmp_path / "m.obj", POINTS, BALL.triangles)
    path.write_text("# 3D Slicer output. SPACE=RAS\n" + path.read_text())
    np.testing.assert_allclose(read_mesh(path).settled().vertices_mm, POINTS * [-1, -1, 1], atol=1e-3)


@pytest.mark.parametrize(("unit", "per_mm"), [("cm", 0.1), ("m", 0.001)])
def test_a_mesh_in_another_unit_is_not_guessed_silently(tmp_path, unit, per_mm):
    path = write_mesh(tmp_path / "m.ply", POINTS * per_mm, BALL.triangles)
    with pytest.raises(InputError, match=rf"--length-unit \(best guess: {unit}\)"):
        read_mesh(path).settled()
    np.testing.assert_allclose(
        read_mesh(path, ReadOptions(length_unit=unit)).settled().vertices_mm, POINTS, atol=1e-3
    )


TABLES = {
    "clean": b"name,x_mm,y_mm,z_mm\nE1,-120.5,30,4.25\nE2,100,-80.75,1200\n",
    "semicolons": b"Site 3;;;\r\n;;;\r\nLabel;X [cm];Y [cm];Z [cm]\r\n"
    b"E1;-12,05;3;0,425\r\n\r\nE2;10;-8,075;120\r\n",
    "utf-16": (
        "NAME\tX (m)\tY (m)\tZ (m)\nE1\t−0.1205\t0.03\t4.25e-3\nE2\t.1\t-0.08075\t1.2\n".encode("utf-16")
    ),
    "marked and quoted": b'\xef\xbb\xbf"z_mm","name","y_mm","x_mm",note\n'
    b'"4,25",E1,30,"-120,5",a\n"1.200,0", E2 ,"-80,75",100\n',
    "spaces, no header": b"E1  -120,5 30,0 4,25\nE2 100,0  -80,75 1200\n",
}


@pytest.mark.parametrize("form", TABLES)
def test_electrode_tables_as_people_save_them(tmp_path, form):
    (tmp_path / "e.csv").write_bytes(TABLES[form])
    electrodes = read_electrodes(tmp_path / "e.csv").settled()
    assert electrodes.names == ("E1", "E2")
    np.testing.assert_allclose(electrodes.positions_mm, [[-120.5, 30, 4.25], [100, -80.75, 1200]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,x,y,z\nE1,1,2,3\nE2,4,5", "Line 3 has no value in column 4"),
        ("name,x,y,z\nE1,1,two,3\n", "Line 2, column 3: “two” is not a number"),
        ("name,x,y,z\nE1,1,2,3\ne1,4,5,6\n", "repeated: E1"),
        ("name,x,y,z\nE1,1,5,2,5,3,5\n", "7 values for 4 columns"),
        ("x,y,z\n1,2,3\n", "No column holds the electrodes' names"),
        ("name,x_mm,y_cm,z_mm\nE1,1,2,3\n", "different units"),
        ("name,x (px),y (px),z (px)\nE1,1,2,3\n", "not a known unit"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "e.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_electrodes(tmp_path / "e.csv")
