from concurrent.futures import ThreadPoolExecutor

import pyvista
from vtkmodules.vtkCommonCore import vtkOutputWindow

from ecgi_core import InputError
from ecgi_core.geometry.shapes import sphere
from ecgi_core.io import read_mesh
from ecgi_core.io.shapes.vtk_errors import vtk_complaints
from tests.files import write_mesh


def complain(text):
    vtkOutputWindow.GetInstance().DisplayErrorText(text)


def test_another_threads_error_is_passed_on_and_not_taken_for_ours():
    with pyvista.VtkErrorCatcher(send_to_logging=False) as outer:
        with vtk_complaints() as ours, ThreadPoolExecutor(1) as pool:
            pool.submit(complain, "theirs").result()
            complain("ours")
        assert ours == ["ours"]
    assert [event.alert for event in outer.events] == ["theirs"]


def test_good_and_damaged_files_read_at_once_each_get_their_own_verdict(tmp_path):
    ball = sphere(50, 2)
    good, bad = write_mesh(tmp_path / "good.vtp", ball.vertices_mm, ball.triangles), tmp_path / "bad.vtp"
    bad.write_bytes(good.read_bytes().replace(b"</Points>", b"</Pints>"))

    def verdict(path):
        try:
            return len(read_mesh(path).value.triangles)
        except InputError as error:
            return "explained" if error.details else "unexplained"

    usual = vtkOutputWindow.GetInstance()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(verdict, [good, bad] * 20)) == [len(ball.triangles), "explained"] * 20
    assert vtkOutputWindow.GetInstance() is usual
