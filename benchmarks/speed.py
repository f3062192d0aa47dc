"""Prints the table of docs/performance.md: `python benchmarks/speed.py`. It needs no display."""

import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.signal_speed import signal_rows
from benchmarks.tables import print_table

if __name__ == "__main__":
    widgets_need_it = QApplication(["speed", "-platform", "offscreen"])
    print_table(["Job", "Against", "Measured", "Ratio", "Aim"], signal_rows())
