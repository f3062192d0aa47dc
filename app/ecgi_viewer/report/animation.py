"""The views through a span of the beat, as a GIF or an Ogg video."""

import io
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from ecgi_core import InputError, Progress
from ecgi_core.model import Span
from ecgi_viewer.content.snapshot import Snapshot
from ecgi_viewer.report.pictures import views_figure
from ecgi_viewer.report.writers import picture_of

_DPI = 84
_MOST_FRAMES, _FINEST_STEP_MS = 100, 4.0
_FRAMES_A_SECOND = 10


def frames_of(snapshot: Snapshot, span: Span, progress: Progress) -> Iterator[Image.Image]:
    assert snapshot.study.beat is not None
    times = snapshot.study.beat.time_ms[span.frames(snapshot.study.beat.time_ms)]
    step_ms = max(_FINEST_STEP_MS, span.duration_ms / _MOST_FRAMES)
    times = times[:: max(1, round(step_ms * snapshot.study.beat.rate_hz / 1000))]
    for done, time_ms in enumerate(times):
        progress.report(done / len(times))
        yield picture_of(views_figure(replace(snapshot, cursor_ms=float(time_ms))), _DPI)


def gif_of(frames: Iterator[Image.Image]) -> bytes:
    first, *rest = (frame.quantize(dither=Image.Dither.NONE) for frame in frames)
    contents = io.BytesIO()
    first.save(contents, "GIF", save_all=True, append_images=rest, duration=1000 // _FRAMES_A_SECOND, loop=0)
    return contents.getvalue()


def video_of(frames: Iterator[Image.Image]) -> bytes:
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkIOOggTheora import vtkOggTheoraWriter

    with tempfile.TemporaryDirectory() as folder:
        path, image, writer = Path(folder, "video.ogv"), vtkImageData(), vtkOggTheoraWriter()
        writer.SetFileName(str(path))
        writer.SetRate(_FRAMES_A_SECOND)
        writer.SetInputData(image)
        writer.Start()
        try:
            for frame in frames:
                image.SetDimensions(frame.width, frame.height, 1)
                pixels = numpy_to_vtk(np.asarray(frame)[::-1].reshape(-1, 3), deep=True)  # type: ignore[no-untyped-call]
                image.GetPointData().SetScalars(pixels)
                writer.Write()
        finally:
            writer.End()
        if writer.GetError():
            raise InputError("The video could not be made: the temporary folder may be full.")
        return path.read_bytes()
