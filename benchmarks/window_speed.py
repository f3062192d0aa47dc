"""The real window: its start, its playback, and how it answers during jobs."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication, QGridLayout, QWidget
from pyvistaqt import QtInteractor

from benchmarks.fine import fine_study
from benchmarks.tables import ratio_row
from benchmarks.timing import best_seconds, command_seconds, forget_everything, in_turns
from ecgi_core.model.polydata import as_polydata
from ecgi_viewer.content.export_options import ExportOptions
from ecgi_viewer.content.pictures import Painted, Scene, Solid
from ecgi_viewer.report.export import export
from ecgi_viewer.window import MainWindow

_FRAMES = 40
_TURNS_AFTER_JOBS = 4
_SHOWN = """
window.resize(1600, 960)
window.show()
from PySide6.QtTest import QTest
QTest.qWaitForWindowExposed(window)
application.processEvents()
import os
os._exit(0)"""
_BARE = """from PySide6.QtWidgets import QApplication
from pyvistaqt import QtInteractor
application = QApplication([])
window = QtInteractor()"""
_OURS = """import ecgi_viewer.cli.main
from ecgi_viewer.application import make_application
application = make_application()
from ecgi_viewer.window import MainWindow
window = MainWindow()"""


def _longest_stall(window: MainWindow, start: Callable[[], object], seconds: float = np.inf) -> float:
    """Until the jobs have ended and what they made is drawn, or for so long."""
    began = last = time.perf_counter()
    start()
    longest = 0.0
    turns_left = _TURNS_AFTER_JOBS
    while turns_left and last - began < seconds:
        time.sleep(0.002)
        QApplication.processEvents()
        longest, last = max(longest, time.perf_counter() - last), time.perf_counter()
        turns_left -= not window.document.jobs.running
    return longest


def _bare_player(window: MainWindow) -> tuple[QWidget, Callable[[], None]]:
    """Each pane's surface in a plain view of the same size, with new values in every frame."""
    sheet, painted = QWidget(), []
    grid = QGridLayout(sheet)
    for index, pane in enumerate(window.review.panes.values()):
        scene = pane.panel.picture
        shapes = (
            scene.shapes.values() if isinstance(scene, Scene) else [Solid(fine_study().problem.heart, "")]
        )
        data = as_polydata(next(shape.mesh for shape in shapes if isinstance(shape, Painted | Solid)))
        data["values"] = data.points[:, 0].copy()
        view = QtInteractor(sheet, auto_update=False)
        view.setFixedSize(pane.picture.size())
        view.add_mesh(data, scalars="values", smooth_shading=False)
        grid.addWidget(view, *divmod(index, 2))
        painted.append((view, data))

    def play() -> None:
        for frame in range(_FRAMES):
            for view, data in painted:
                np.copyto(data["values"], data.points[:, frame % 3])
                data.GetPointData().GetScalars().Modified()
                QWidget.update(view)
            QApplication.processEvents()

    sheet.show()
    return sheet, play


def _playback_row(window: MainWindow) -> list[str]:
    def play() -> None:
        for frame in range(_FRAMES):
            window.time_cursor.move_to(230 + 2 * frame)
            QApplication.processEvents()

    sheet, play_bare = _bare_player(window)
    ours, bare = (_FRAMES / seconds for seconds in in_turns([play, play_bare], 6))
    for view in sheet.findChildren(QtInteractor):
        view.close()
    sheet.close()
    return [
        "Playback",
        "The same meshes in bare pyvistaqt views",
        f"{ours:.0f} frames/s",
        f"{ours / bare:.2f}",
        "At least 0.8",
    ]


def window_rows() -> Iterator[list[str]]:
    bare, ours = (command_seconds("-c", script + _SHOWN) for script in (_BARE, _OURS))
    yield ratio_row("The window appears", "A bare PySide6 and pyvistaqt window", ours, bare, "1.5")
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window, study = MainWindow(), fine_study()
        window.setGeometry(0, 0, 1600, 960)
        window.show()
        QApplication.processEvents()
        forget_everything()
        jobs = window.document.jobs
        stalls = {
            "the first maps, with their 3-D views starting": _longest_stall(
                window, partial(window.document.open, study)
            )
        }
        yield _playback_row(window)
        snapshot = window.review_editor.snapshot
        assert snapshot is not None
        to_pdf = partial(export, snapshot, Path(folder, "report.pdf"), ExportOptions())
        stalls["a PDF"] = _longest_stall(window, lambda: jobs.start("Exporting", to_pdf, lambda _: None))
        stalls["another method"] = _longest_stall(
            window, partial(window.review_editor.choose_method, "action-potential")
        )
        for job, seconds in stalls.items():
            yield [f"Longest stall during {job}", "", f"{1000 * seconds:.0f} ms", "", "100 ms"]

        delays = []
        for seconds in (0.1, 0.4, 0.8, 1.2, 1.8):
            forget_everything()
            _longest_stall(window, partial(window.document.open, study), seconds)
            delays.append(best_seconds(partial(_longest_stall, window, jobs.cancel_all), 1))
        yield ["Cancel, at worst of five moments", "", f"{max(delays):.2f} s", "", "1 s"]
        window.close_without_asking()
