"""The Anatomy page: three slices with the outlines on them, beside the 3-D surfaces."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QStackedWidget, QWidget

from ecgi_viewer.actions import Actions
from ecgi_viewer.content.anatomy import anatomy_panel
from ecgi_viewer.document.display import Display
from ecgi_viewer.document.document import Document
from ecgi_viewer.document.heart_editor import HeartEditor
from ecgi_viewer.pages.anatomy_sidebar import AnatomySidebar
from ecgi_viewer.pages.needs import needs_card
from ecgi_viewer.widgets.basics import holding, row
from ecgi_viewer.widgets.pane import Pane
from ecgi_viewer.widgets.slice_view import SliceView


class AnatomyPage(QWidget):
    def __init__(self, document: Document, display: Display, actions: Actions) -> None:
        super().__init__()
        self._document, self._drawn = document, object()
        self.editor = HeartEditor(document, self)
        self.sidebar = AnatomySidebar(document, self.editor, actions)
        self.axial, self.coronal, self.sagittal = (
            SliceView(across, document, self.editor) for across in (2, 1, 0)
        )
        self.surfaces = Pane("anatomy", "Surfaces", display)
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(6)
        for index, view in enumerate((self.axial, self.surfaces, self.coronal, self.sagittal)):
            grid.addWidget(view, *divmod(index, 2))
            grid.setRowStretch(index // 2, 1)
            grid.setColumnStretch(index % 2, 1)
        self._body = QStackedWidget()
        lacking = (
            "The study needs a torso. Open a chest CT or a mesh, or enter the chest's measures on the left."
        )
        self._body.addWidget(needs_card(lacking, "Open a scan or meshes…", actions.inputs))
        self._body.addWidget(holding(grid))
        self.setLayout(row(self.sidebar, self._body))
        self.editor.changed.connect(self._show_study)

    def _show_study(self) -> None:
        study, editor = self._document.study, self.editor
        self._body.setCurrentIndex(study.torso is not None)
        long_axis = editor.long_axis_mm
        drawn = (
            study.torso,
            study.heart,
            study.anatomy,
            editor.outline,
            long_axis is None or long_axis.tobytes(),
        )
        if study.torso and self.isVisible() and drawn != self._drawn:
            self._drawn = drawn
            self.surfaces.show_panel(anatomy_panel(study, study.torso, editor.outline, long_axis))

    def showEvent(self, event: QShowEvent) -> None:
        self._show_study()

    def release(self) -> None:
        self.surfaces.release()
