"""`python -m ecgi_viewer.report.example OUT.png` draws the simulated example with no display."""

import sys
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from ecgi_core import simulate_study
from ecgi_viewer.document.cursor import strongest_moment_ms
from ecgi_viewer.panels.review import VIEW_TITLES, prepare_review
from ecgi_viewer.report.pictures import Snapshot, draw_views, save_png

if __name__ == "__main__":
    fonts_need_it = QGuiApplication(["ecgi-viewer", "-platform", "offscreen"])
    review = prepare_review(simulate_study())
    assert review.study.beat is not None
    save_png(
        draw_views(Snapshot(review, strongest_moment_ms(review.study.beat)), list(VIEW_TITLES)),
        Path(sys.argv[1]),
    )
