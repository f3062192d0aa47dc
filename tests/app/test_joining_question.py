from PySide6.QtWidgets import QDialogButtonBox, QMessageBox

from ecgi_viewer.dialogs.importing import ImportDialog
from tests import scans

Answer = QMessageBox.StandardButton


def test_the_window_asks_before_an_ecg_takes_a_scans_patient(user, example_folder, tmp_path):
    scan = scans.write_series(tmp_path / "ct", scans.chest_series(heights_mm=range(-150, 151, 10)))
    user.drop(example_folder / "ecg.hea", scan)
    dialog, document = user.dialog(ImportDialog), user.window.document
    for answer in (Answer.Cancel, Answer.Yes):
        user.settle()
        assert not document.is_open
        user.click(dialog.buttons.button(QDialogButtonBox.StandardButton.Ok))
        assert "takes the scan's: Phantom Ada (P1)" in user.answer(answer)
    user.settle()
    assert document.study.patient.id == "P1"
