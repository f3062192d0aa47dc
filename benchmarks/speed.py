"""Prints the table of docs/performance.md: `python benchmarks/speed.py [PART ...]`.

It needs the `benchmarks` extra, the real data and, for the window, a display.
"""

import os
import sys
from itertools import chain
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.scan_speed import scan_rows
from benchmarks.signal_speed import signal_rows
from benchmarks.solver_speed import solver_rows
from benchmarks.tables import print_table
from benchmarks.wave_speed import wave_rows
from benchmarks.window_speed import window_rows
from ecgi_core.model.threads import spare_the_cores
from ecgi_viewer.application import has_display, make_application

PARTS = {
    "wave": wave_rows,
    "solvers": solver_rows,
    "window": window_rows,
    "signals": signal_rows,
    "scans": scan_rows,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(PARTS)
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        names = [name for name in names if name != "window"]
        print("With no display the window is not measured. Try xvfb-run.", file=sys.stderr)
    spare_the_cores()
    application = make_application()
    print_table(
        ["Job", "Against", "Measured", "Ratio", "Aim"], chain.from_iterable(PARTS[name]() for name in names)
    )
