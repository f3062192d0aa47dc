"""Every command of the window, with its shortcut and its tooltip, and the menus that list them."""

from collections.abc import Iterable

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QWidget

from ecgi_core.study.examples import SCENARIOS
from ecgi_viewer.appearance import THEME_CHOICES
from ecgi_viewer.panels.camera import STANDARD_ANGLES
from ecgi_viewer.panels.review import VIEW_TITLES

_ANGLE_TIPS = {
    "AP": "View from the front",
    "PA": "View from the back",
    "LAO": "Left anterior oblique view, 45°",
    "RAO": "Right anterior oblique view, 30°",
    "Left": "Left lateral view",
    "Superior": "View from the head",
    "Inferior": "View from the feet",
}
_PAGE_TIPS = {
    "Signals": "Clean the recording and choose the beat",
    "Anatomy": "Make and correct the torso and the heart",
    "Electrodes": "Place the electrodes",
    "Review": "Read the maps",
}
NUDGES_MM = {"Left": (-5, 0), "Right": (5, 0), "Up": (0, 5), "Down": (0, -5)}
"""Around and up, as on the unrolled torso."""
Key = QKeySequence.StandardKey


class Actions:
    def __init__(self, window: QWidget) -> None:
        self._window = window
        make = self._make
        self.new = make(
            "&New Study from Files…", "An ECG, with a chest CT or meshes if you have them", Key.New
        )
        self.open = make("&Open…", "A saved study, or the files of a new one", Key.Open)
        self.examples = {name: make(scenario.title, scenario.summary) for name, scenario in SCENARIOS.items()}
        self.inputs = make(
            "Add or Replace &Files…", "Change this study's ECG, scan, meshes or electrodes", "Ctrl+I"
        )
        self.save = make("&Save", "Save the study with its results", Key.Save)
        self.save_as = make("Save &As…", "Save the study under another name", "Ctrl+Shift+S")
        self.export_all = make("&All Four Views as PNG…", "Export the four views and the beat", "Ctrl+E")
        self.export_view = {
            view: make(f"Export {title} as PNG…", "Export this view alone", f"Ctrl+Alt+{number}")
            for number, (view, title) in enumerate(VIEW_TITLES.items(), 1)
        }
        self.quit = make("&Quit", "Close ECGI Viewer", "Ctrl+Q")

        self.undo = make("&Undo", "Take back the last edit", Key.Undo)
        self.redo = make("&Redo", "Make the edit again", "Ctrl+Shift+Z", "Ctrl+Y")
        self.delete_electrode = make("&Delete Electrodes", "Delete the selected electrodes", "Del")
        self.nudges = {
            name: make(f"Move Electrodes {name}", "By 5 mm on the unrolled torso", f"Alt+{name}")
            for name in NUDGES_MM
        }
        self.reconstruct = make("Re&construct", "Resume a reconstruction that was cancelled", "F5")
        self.cancel = make("Cancel &Job", "Stop what is running", "Esc")

        self.pages = {
            name: make(f"{number}  {name}", tip, f"Ctrl+{number}", checkable=True)
            for number, (name, tip) in enumerate(_PAGE_TIPS.items(), 1)
        }
        self.play = make("&Play", "Play or pause the beat", "Space", checkable=True)
        self.step_back = make("Step &Back", "One sample back", "Left")
        self.step_on = make("Step &Forward", "One sample forward", "Right")
        self.leap_back = make("Ten Samples Back", "Ten samples back", "Shift+Left")
        self.leap_on = make("Ten Samples Forward", "Ten samples forward", "Shift+Right")
        self.to_start = make("To the &Start", "Go to the start of the beat", "Home")
        self.to_end = make("To the &End", "Go to the end of the beat", "End")

        self.angles = {
            name: make(name, _ANGLE_TIPS[name], str(number)) for number, name in enumerate(STANDARD_ANGLES, 1)
        }
        self.face_origin = make("Origin", "Turn the views to face the origin of the beat", "0")
        self.link = make("Linked", "Turn the 3-D views together", "L", checkable=True)
        self.link.setChecked(True)
        self.enlarge = {
            view: make(f"Enlarge {title}", "Show this view alone, or all four again", f"Alt+{number}")
            for number, (view, title) in enumerate(VIEW_TITLES.items(), 1)
        }
        self.themes = {
            name: make(name, f"Use the {name.lower()} colours", checkable=True) for name in THEME_CHOICES
        }
        for one_of in (self.pages, self.themes):
            group = QActionGroup(window)
            for action in one_of.values():
                group.addAction(action)
        self.about = make("&About ECGI Viewer", "The version and the terms of use", "F1")
        self.recent = QMenu("Open &Recent", window)

    def _make(self, text: str, tip: str, *keys: str | Key, checkable: bool = False) -> QAction:
        action = QAction(text, self._window)
        action.setCheckable(checkable)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setStatusTip(tip)
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{tip} ({shortcut})" if shortcut else tip)
        return action

    @property
    def transport(self) -> list[QAction]:
        return [
            self.play,
            self.step_back,
            self.step_on,
            self.leap_back,
            self.leap_on,
            self.to_start,
            self.to_end,
        ]

    def fill(self, bar: QMenuBar) -> None:
        def menu(title: str, *groups: Iterable[QAction | QMenu]) -> QMenu:
            made = QMenu(title, bar)
            for group in groups:
                made.addSeparator()
                for item in group:
                    made.addAction(item.menuAction() if isinstance(item, QMenu) else item)
            return made

        examples = menu("Open E&xample", self.examples.values())
        export = menu("&Export", [self.export_all], self.export_view.values())
        camera = menu("&Camera", self.angles.values(), [self.face_origin, self.link])
        views = [camera, menu("En&large", self.enlarge.values()), menu("&Theme", self.themes.values())]
        bar.addMenu(
            menu(
                "&File",
                [self.new, self.open, self.recent, examples],
                [self.inputs],
                [self.save, self.save_as, export],
                [self.quit],
            )
        )
        bar.addMenu(
            menu(
                "&Edit",
                [self.undo, self.redo],
                [self.delete_electrode, *self.nudges.values()],
                [self.reconstruct, self.cancel],
            )
        )
        bar.addMenu(menu("&View", self.pages.values(), self.transport, views))
        bar.addMenu(menu("&Help", [self.about]))
