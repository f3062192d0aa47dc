"""`python -m ecgi_viewer.report.example OUT.png` draws the simulated example with no display."""

import sys
from pathlib import Path

from ecgi_core import simulate_study
from ecgi_core.intake import FIRST_EXAMPLE
from ecgi_viewer.content.export_options import ExportOptions
from ecgi_viewer.content.snapshot import Snapshot
from ecgi_viewer.report.export import export, start_without_window

if __name__ == "__main__":
    application = start_without_window()
    export(
        Snapshot.usual(simulate_study(FIRST_EXAMPLE)), Path(sys.argv[1]), ExportOptions(dpi=192), page=False
    )
