"""The Review page's side bar: the beat, the findings, the colour scales and the solver's settings."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox

from ecgi_core.io.reading import without_flags
from ecgi_core.model.results import PotentialSettings, SurfacePotentials
from ecgi_core.model.signals import Span
from ecgi_core.study.methods import DEFAULT_METHOD, METHODS, settings_of, with_settings
from ecgi_viewer.document.display import Display
from ecgi_viewer.document.document import Document
from ecgi_viewer.panels.findings import ROLE_TITLES, Findings, beat_findings, study_notes
from ecgi_viewer.panels.look import Range
from ecgi_viewer.panels.scales import ACTIVATION_PALETTES
from ecgi_viewer.views.controls import Choice, Number, Sidebar, form
from ecgi_viewer.views.facts import Facts
from ecgi_viewer.views.widgets import Fold, column, text_label

_ORDERS = {"0: amplitude": 0, "1: gradient (default)": 1, "2: curvature": 2}
_BANDS = {"Automatic": None, "2 ms": 2.0, "5 ms": 5.0, "10 ms": 10.0, "20 ms": 20.0}


class ReviewSidebar(Sidebar):
    def __init__(self, document: Document, display: Display) -> None:
        super().__init__()
        self._document, self._display = document, display
        self.beat, self.findings, self.solver, self.sources = Facts(), Facts(), Facts(), Facts()

        self.range = Choice({each.value: each for each in Range}, "What the potential maps' colours span")
        self.torso_limit = Number(
            "mV", 0.01, 1000, 2, "The torso map's colours reach this far either side of zero"
        )
        self.heart_limit = Number(
            "mV", 0.01, 1000, 2, "The projection's colours reach this far either side of zero"
        )
        self.colours = Choice(
            {name: name for name in ACTIVATION_PALETTES}, "The isochrones' colours, early to late"
        )
        self.bands = Choice(_BANDS, "The time between isochrones")
        self._scales = form(
            {
                "Range": self.range,
                "Torso ±": self.torso_limit,
                "Heart ±": self.heart_limit,
                "Isochrones": self.colours,
                "Bands": self.bands,
            }
        )
        self.torso_limit.show_value(display.look.torso_limit_mv)
        self.heart_limit.show_value(display.look.heart_limit_mv)
        for choice in (self.range, self.colours, self.bands):
            choice.activated.connect(self._change_look)
        for limit in (self.torso_limit, self.heart_limit):
            limit.valueChanged.connect(self._change_look)

        self.order = Choice(_ORDERS, "What Tikhonov regularisation keeps small on the heart's surface")
        self.limited = QCheckBox("Limit to a time window")
        self.limited.setToolTip("Reconstruct, and search for activation, only within this span")
        self.start = Number("ms", 0, 0, 0, "The window's first moment")
        self.stop = Number("ms", 0, 0, 0, "The moment after the window's last")
        self.order.activated.connect(self._change_settings)
        self.limited.clicked.connect(self._change_settings)
        for edge in (self.start, self.stop):
            edge.valueChanged.connect(self._change_settings)
        self.advanced = Fold(
            "Advanced",
            column(
                self.solver,
                form({"Order": self.order}),
                self.limited,
                form({"From": self.start, "To": self.stop}),
            ),
        )
        self._sources = Fold("Files and notes", column(self.sources))

        self.fill(
            column(
                column(text_label("Beat", "title"), self.beat, spacing=4),
                column(text_label("Findings", "title"), self.findings, spacing=4),
                column(text_label("Colour scales", "title"), self._scales, spacing=4),
                column(self.advanced, self._sources, spacing=4),
                None,
                spacing=14,
                margin=10,
            )
        )
        document.changed.connect(self._show_study)
        self._change_look()

    def _change_look(self) -> None:
        for limit in (self.torso_limit, self.heart_limit):
            self._scales.setRowVisible(limit, self.range.value() is Range.MANUAL)
        self._display.change_look(
            range=self.range.value(),
            torso_limit_mv=self.torso_limit.value(),
            heart_limit_mv=self.heart_limit.value(),
            palette=self.colours.value(),
            band_ms=self.bands.value(),
        )

    def _change_settings(self) -> None:
        study, window = self._document.study, None
        if self.limited.isChecked():
            window = Span(self.start.value(), max(self.stop.value(), self.start.value() + 1))
        edited = study
        for method in METHODS:
            settings = replace(settings_of(study, method), window=window)
            if isinstance(settings, PotentialSettings):
                settings = replace(settings, order=self.order.value())
            edited = with_settings(edited, method, settings)
        if edited.settings != study.settings:
            self._document.edit("Solver Settings", edited)

    def _show_study(self) -> None:
        document, study = self._document, self._document.study
        beat = beat_findings(study if study.beat or not document.review else document.review.study)
        self.beat.show_facts(beat.rows, beat.warnings)
        findings = document.review.findings if document.review and not document.halt else Findings()
        self.findings.show_facts(findings.rows, findings.warnings)
        if not findings.rows:
            self.findings.show_facts((), ["None yet."], "muted")
        self.findings.setEnabled(document.is_current)
        files = [(ROLE_TITLES[role], source.file_name) for role, source in study.sources.items()]
        self.sources.show_facts(files, [without_flags(note) for note in study_notes(study)], "muted")
        self._sources.setVisible(bool(files))

        result, settings = study.results.get(DEFAULT_METHOD), settings_of(study, DEFAULT_METHOD)
        weight = (
            f"{result.weight:.2%} of the largest singular value"
            if isinstance(result, SurfacePotentials)
            else "–"
        )
        self.solver.show_facts([("Method", METHODS[DEFAULT_METHOD].title), ("Weight", weight)])
        if isinstance(settings, PotentialSettings):
            self.order.show_value(settings.order)
        # A script may have limited one method alone; the box then still shows it, and can clear it.
        limit = next((each.window for each in (settings, *study.settings.values()) if each.window), None)
        self.limited.setChecked(limit is not None)
        if study.beat:
            window = limit or study.beat.waves.qrs
            for edge, time_ms in ((self.start, window.start_ms), (self.stop, window.stop_ms)):
                edge.show_value(time_ms, study.beat.duration_ms)
                edge.setEnabled(limit is not None)
