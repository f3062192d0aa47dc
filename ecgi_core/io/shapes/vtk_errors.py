"""Catching what VTK complains of. It has one channel for the whole process, whichever thread speaks."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_ONE_CATCHER = threading.Lock()


@contextmanager
def vtk_complaints() -> Iterator[list[str]]:
    """This thread's errors and warnings. Other threads' are passed on afterwards."""
    import pyvista
    from vtkmodules.util.vtkConstants import VTK_STRING
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

    thread = threading.get_ident()
    ours: list[str] = []
    others: list[tuple[str, str]] = []

    def hear(_: Any, event: str, said: str | bytes | None) -> None:
        # It comes as bytes if it quotes something that is not UTF-8.
        text = said.decode(errors="replace") if isinstance(said, bytes) else said or ""
        if threading.get_ident() == thread:
            ours.append(text)
        else:
            others.append((event, text))

    hear.CallDataType = VTK_STRING  # type: ignore[attr-defined]
    catcher: Any = vtkStringOutputWindow()
    for event in ("ErrorEvent", "WarningEvent"):
        catcher.AddObserver(event, hear)
    with _ONE_CATCHER:
        usual = vtkOutputWindow.GetInstance()
        vtkOutputWindow.SetInstance(catcher)
        try:
            with pyvista.vtk_verbosity("off"):
                yield ours
        finally:
            vtkOutputWindow.SetInstance(usual)
            for event, text in others:
                (usual.DisplayErrorText if event == "ErrorEvent" else usual.DisplayWarningText)(text)
