import struct

import numpy as np
import pytest
import pyvista
from scipy.io import savemat

from ecgi_core import InputError
from ecgi_core.geometry.shapes import sphere
from ecgi_core.intake.surface_inputs import workable_surface
from ecgi_core.io.axis_codes import axes_matrix
from ecgi_core.io.readers import read_electrodes, read_mesh
from ecgi_core.io.reading import ReadOptions
from ecgi_core.model.polydata import as_polydata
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
    "row of units": b"name,x,y,z\n,cm,cm,cm\nE1,-12.05,3,0.425\nE2,10,-8.075,120\n",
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


def test_a_truncated_mesh_of_quadrilaterals_is_refused(tmp_path):
    pyvista.Box((0, 90, 0, 90, 0, 90), level=6).save(tmp_path / "m.ply")
    assert read_mesh(tmp_path / "m.ply").settled().volume_ml == pytest.approx(729)
    cut_short(tmp_path / "m.ply", 0.97)
    with pytest.raises(InputError, match="cut short"):
        read_mesh(tmp_path / "m.ply")


def assert_is_the_ball(path):
    mesh = read_mesh(path).settled()
    np.testing.assert_allclose(mesh.vertices_mm, POINTS, atol=1e-3)
    np.testing.assert_array_equal(mesh.triangles, BALL.triangles)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("extra", ["", "count", "group", "index"])
def test_pts_and_fac_in_their_variations(tmp_path, first, extra):
    for suffix, table in (("pts", POINTS), ("fac", BALL.triangles + first)):
        columns = {"group": [table, np.ones(len(table))], "index": [np.arange(len(table)) + 1, table]}.get(
            extra, [table]
        )
        header = str(len(table)) if extra == "count" else ""
        np.savetxt(tmp_path / f"m.{suffix}", np.column_stack(columns), "%12.8g", header=header, comments="")
    assert_is_the_ball(tmp_path / "m.fac")
    (tmp_path / "m.leadlinks").write_text("2 leads\n1 5\n2 162\n")
    np.testing.assert_allclose(
        read_electrodes(tmp_path / "m.leadlinks").settled().positions_mm, POINTS[[4, 161]], atol=1e-3
    )


@pytest.mark.parametrize("per_mm", [1, 0.001])
def test_an_ecgsim_mesh_is_turned_wound_and_scaled(tmp_path, per_mm):
    front_left_up = per_mm * POINTS[:, [1, 0, 2]] * [-1, 1, 1]
    with (tmp_path / "m.tri").open("w") as file:
        for table in (front_left_up, BALL.triangles[:, ::-1] + 1):
            np.savetxt(
                file,
                np.column_stack([np.arange(len(table)) + 1, table]),
                "%.8g",
                header=str(len(table)),
                comments="",
            )
    assert_is_the_ball(tmp_path / "m.tri")
    cut_short(tmp_path / "m.tri", 0.9)
    with pytest.raises(InputError, match="cut short"):
        read_mesh(tmp_path / "m.tri")


@pytest.mark.parametrize(("points", "faces"), [("node", "face"), ("pts", "fac"), ("points", "cells")])
@pytest.mark.parametrize("lay_out", [np.asarray, np.transpose])
def test_matlab_meshes_by_any_of_their_names(tmp_path, points, faces, lay_out):
    savemat(
        tmp_path / "m.mat",
        {"anything": {points: lay_out(POINTS), faces: lay_out(BALL.triangles + 1).astype(np.uint8)}},
    )
    assert_is_the_ball(tmp_path / "m.mat")


@pytest.mark.parametrize("axes", ["LSA", "LIP", "LAI", "ALS", "SLP"])
def test_a_torso_that_is_not_upright_is_noticed_and_its_axes_guessed(tmp_path, example, axes):
    path = write_mesh(
        tmp_path / "t.ply", example.torso.vertices_mm @ axes_matrix(axes).T, example.torso.triangles
    )
    (doubt,) = (reading := read_mesh(path, role="torso")).doubts
    assert doubt.guess == axes
    assert any("(--axes)" in note and axes in note for note in reading.notes)
    np.testing.assert_allclose(
        read_mesh(path, ReadOptions(axes=axes)).value.vertices_mm, example.torso.vertices_mm, atol=1e-3
    )


@pytest.mark.parametrize("suffix", ["ply", "stl", "vtk"])
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("ascii", "\r")])
def test_a_text_mesh_that_an_editor_saved_again(tmp_path, suffix, encoding, newline):
    path = write_mesh(tmp_path / f"m.{suffix}", POINTS, BALL.triangles, binary=False)
    path.write_text(path.read_text(), encoding=encoding, newline=newline)
    np.testing.assert_allclose(read_mesh(path).settled().corners_mm, POINTS[BALL.triangles], atol=1e-3)


@pytest.mark.parametrize("order", ["<", ">"])
def test_a_ply_of_mixed_polygons_with_other_properties(tmp_path, order):
    pyramid = [(0, 0, 0), (60, 0, 0), (60, 60, 0), (0, 60, 0), (30, 30, 50)]
    faces = [(0, 1, 4), (1, 2, 4), (3, 2, 1, 0), (2, 3, 4), (3, 0, 4)]
    header = (
        f"ply\nformat binary_{'little' if order == '<' else 'big'}_endian 1.0\nelement vertex 5\n"
        "property uchar red\nproperty double x\nproperty double y\nproperty double z\n"
        "element face 5\nproperty list uchar ushort vertex_index\nproperty float quality\nend_header\n"
    )
    rows = [struct.pack(f"{order}B3d", 9, *point) for point in pyramid]
    rows += [struct.pack(f"{order}B{len(face)}Hf", len(face), *face, 0.5) for face in faces]
    (tmp_path / "a.ply").write_bytes(header.encode() + b"".join(rows))
    mesh = read_mesh(tmp_path / "a.ply").value
    np.testing.assert_array_equal(mesh.vertices_mm, pyramid)
    assert (len(mesh.triangles), mesh.volume_ml) == (6, pytest.approx(60))


def test_triangle_strips_and_solid_cells_give_their_surface(tmp_path):
    ball = pyvista.Sphere(radius=50)
    ball.strip().save(tmp_path / "strips.vtp")
    assert read_mesh(tmp_path / "strips.vtp").value.volume_ml == pytest.approx(ball.volume / 1000)
    pyvista.ImageData(dimensions=(3, 3, 3), spacing=(25, 25, 25)).to_tetrahedra().save(tmp_path / "solid.vtk")
    assert workable_surface("heart", read_mesh(tmp_path / "solid.vtk").value)[0].volume_ml == pytest.approx(
        125
    )


def test_an_obj_statement_may_go_on_in_the_next_line(tmp_path):
    lines = ["# from C:\\", "v 0 0 0", "v 90 \\", "0 0", "v 0 90 0", "v 0 0 90", "f 1 2 \\", " 3 \\", "4"]
    (tmp_path / "a.obj").write_text("\n".join(lines))
    mesh = read_mesh(tmp_path / "a.obj").value
    assert mesh.vertices_mm.tolist() == [[0, 0, 0], [90, 0, 0], [0, 90, 0], [0, 0, 90]]
    assert mesh.triangles.tolist() == [[0, 1, 2], [0, 2, 3]]


@pytest.mark.parametrize("claimed", [0, 7])
def test_a_binary_stl_that_understates_its_count_loses_no_triangle(tmp_path, claimed):
    ball = sphere(50, 0)
    raw = write_mesh(tmp_path / "a.stl", ball.vertices_mm, ball.triangles).read_bytes()
    (tmp_path / "a.stl").write_bytes(b"solid".ljust(80) + claimed.to_bytes(4, "little") + raw[84:])
    assert len(read_mesh(tmp_path / "a.stl").value.triangles) == 20


def test_a_damaged_text_stl_is_not_taken_for_a_huge_binary_one(tmp_path):
    path = write_mesh(tmp_path / "a.stl", POINTS, BALL.triangles, binary=False)
    path.write_bytes(path.read_bytes().replace(b"endloop", b"\x00", 1))
    with pytest.raises(InputError, match="starts as text"):
        read_mesh(path)
