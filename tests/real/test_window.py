import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialogButtonBox

from ecgi_viewer.dialogs.importing import ImportDialog
from tests.window import changed_share, coloured_share, pixels_of


def test_a_real_beat_from_files_to_a_reopened_study(data, user, tmp_path):
    window, folder = user.window, data / "cases/human-infarct"
    user.press("Ctrl+N")
    dialog = user.dialog(ImportDialog)
    for role, name in {
        "ecg": "ecg.hea",
        "torso": "torso.ply",
        "heart": "heart.ply",
        "electrodes": "electrodes.csv",
    }.items():
        user.click(dialog.rows[role].browse)
        user.type_file(folder / name)
    user.click(dialog.buttons.button(QDialogButtonBox.StandardButton.Ok))
    at_peak = user.sees_views()
    assert set(window.document.study.results) == {"potentials", "dipole"}
    least_coloured = {"torso": 0.05, "projection": 0.15, "isochrones": 0.1, "dipole": 0.003}
    assert all(coloured_share(at_peak[view]) > least for view, least in least_coloured.items())

    strip = window.review.strip
    user.click(strip, (strip.axis.x_of(605), 50))
    user.press("Shift+Right")
    assert abs(window.time_cursor.time_ms - 615) <= 1
    earlier = user.sees_views()
    least_changed = {"torso": 0.05, "projection": 0.15, "isochrones": 0.003, "dipole": 0.003}
    assert all(changed_share(at_peak[view], earlier[view]) > least for view, least in least_changed.items())

    user.press("Ctrl+E")
    user.type_file(tmp_path / "views.png")
    picture = pixels_of(QImage(tmp_path / "views.png"))[84:1732]
    quarters = [quarter[:, :1100] for half in np.split(picture, 2) for quarter in np.split(half, 2, axis=1)]
    for quarter, on_screen in zip(quarters, earlier.values(), strict=True):
        assert 0.5 < coloured_share(quarter) / coloured_share(on_screen) < 2

    user.press("Ctrl+S")
    user.type_file(tmp_path / "infarct.ecgi")
    assert not window.isWindowModified()
    before = window.document.study
    user.press("Ctrl+O")
    user.type_file(tmp_path / "infarct.ecgi")
    reopened = user.sees_views()
    assert window.document.study is not before
    assert all(changed_share(at_peak[view], reopened[view]) == 0 for view in reopened)
