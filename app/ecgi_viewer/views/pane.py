"""One of the Review page's panes: a title, a picture or the reason for none, and a legend."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from ecgi_viewer.document.display import Display
from ecgi_viewer.drawing.flat_map import paint_flat_map
from ecgi_viewer.drawing.legend import LEGEND_WIDTH, paint_compass, paint_legend
from ecgi_viewer.drawing.pens import CENTRE, RIGHT
from ecgi_viewer.panels.camera import Camera
from ecgi_viewer.panels.content import FlatMap, Notice, Panel, Scene
from ecgi_viewer.views.scene_view import SceneView
from ecgi_viewer.views.widgets import Canvas, ElidedLabel, Veil, column, holding, row, text_label


class Pane(QWidget):
    enlarge_requested = Signal(str)
    remedy_requested = Signal(str)

    def __init__(self, view: str, title: str, display: Display, *, three_d: bool) -> None:
        super().__init__()
        self.view, self._usual_title, self._display = view, title, display
        self.panel = Panel(Notice(""))
        self.setProperty("role", "card")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(300, 200)

        self.title = text_label(title, "title")
        self.title.setToolTip("Double-click to enlarge this view, and again to see all four")
        self.caption = ElidedLabel("muted", RIGHT)
        self.notice = text_label(role="muted", wrap=True)
        self.notice.setAlignment(CENTRE)
        self.remedy = QPushButton()
        self.remedy.clicked.connect(self._ask_for_remedy)
        self.picture: SceneView | Canvas = SceneView() if three_d else Canvas()
        self._legend, self._compass = Canvas(), Canvas()
        self._compass.setFixedWidth(LEGEND_WIDTH if three_d else 0)
        self._legend.setFixedWidth(LEGEND_WIDTH)
        self._body = QStackedWidget()
        self._body.addWidget(
            holding(column(None, self.notice, row(None, self.remedy, None), None, spacing=10, margin=24))
        )
        self._body.addWidget(holding(row(self._compass, self.picture, self._legend, spacing=0)))
        header = row(self.title, self.caption, spacing=12, margin=5)
        header.setStretch(1, 1)
        self.setLayout(column(header, self._body, spacing=0, margin=4))

        self.veil = Veil(self._body)

        if isinstance(self.picture, SceneView):
            self.picture.camera_requested.connect(self._move_camera)
            display.cameras.setdefault(view, Camera())
            display.cameras_changed.connect(self._draw)
        display.theme_changed.connect(self._apply_theme)
        self._apply_theme()

    def show_panel(self, panel: Panel, *, stale: bool = False) -> None:
        self.panel = panel
        self.title.setText(panel.title or self._usual_title)
        self.caption.setText(panel.caption)
        self.veil.setVisible(stale and not isinstance(panel.picture, Notice))
        self._draw()
        self.veil.raise_()

    def _draw(self) -> None:
        picture, legend, theme = self.panel.picture, self.panel.legend, self._display.theme
        self._body.setCurrentIndex(0 if isinstance(picture, Notice) else 1)
        if isinstance(picture, Notice):
            self.notice.setText(picture.text)
            self.remedy.setText(picture.remedy or "")
            self.remedy.setVisible(picture.remedy is not None)
        elif isinstance(picture, Scene) and isinstance(self.picture, SceneView):
            camera = self._display.cameras[self.view]
            self.picture.show_scene(picture, camera)
            self._compass.show_painting(lambda painter, area: paint_compass(painter, area, camera, theme))
        elif isinstance(picture, FlatMap) and isinstance(self.picture, Canvas):
            self.picture.show_painting(lambda painter, area: paint_flat_map(painter, area, picture, theme))
        self._legend.show_painting(lambda painter, area: paint_legend(painter, area, legend, theme))

    def _apply_theme(self) -> None:
        if isinstance(self.picture, SceneView):
            self.picture.set_background(self._display.theme.surface)
        self._draw()

    def _move_camera(self, camera: Camera) -> None:
        self._display.move_camera(self.view, camera)

    def _ask_for_remedy(self) -> None:
        self.remedy_requested.emit(self.remedy.text())

    def release(self) -> None:
        if isinstance(self.picture, SceneView):
            self.picture.release()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.position().y() < self._body.y():
            self.enlarge_requested.emit(self.view)
