"""Signals against time: at the pins, at virtual leads, and fitted against measured."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ecgi_core import InputError, Progress
from ecgi_core.model.activation import ActivationResult
from ecgi_core.model.arrays import Floats
from ecgi_core.model.notes import IN_CHEST, ON_HEART, ON_SKIN
from ecgi_core.model.results import POTENTIAL, SurfaceResult, explained_share
from ecgi_core.model.signals import Span
from ecgi_core.study.edits.notes import marked_times
from ecgi_core.study.probes import oesophageal_points, point_potentials
from ecgi_viewer.panels.content import (
    FITTED_COLOUR,
    MEASURED_COLOUR,
    PIN_COLOURS,
    RIVAL_COLOUR,
    Curve,
    Legend,
    Panel,
    Plot,
    Sheet,
    Spot,
)
from ecgi_viewer.panels.frames import beat_peak
from ecgi_viewer.panels.look import Look
from ecgi_viewer.panels.subject import Subject

_LEADS_SHOWN = 6


@dataclass(frozen=True, eq=False)
class TimeCharts:
    """Plots that stay as they are, but for the cursor."""

    plots: tuple[Plot, ...]
    caption: str = ""
    keys: tuple[tuple[str, str], ...] = ()
    columns: int | None = None

    def at(self, cursor_ms: float, look: Look) -> Panel:
        plots = tuple(replace(plot, cursor_ms=cursor_ms) for plot in self.plots)
        return Panel(Sheet(plots, self.columns), Legend(keys=self.keys), self.caption)


def _plot(
    subject: Subject, title: str, curves: list[Curve], unit: str = "mV", spots: tuple[Spot, ...] = ()
) -> Plot:
    """On a scale that pacing spikes do not stretch."""
    waves = subject.beat.waves
    high, low = (
        max(beat_peak((sign * curve.y).clip(min=0)[None], curve.x, waves) for curve in curves)
        for sign in (1, -1)
    )
    return Plot(title, tuple(curves), y_unit=unit, spots=spots, waves=waves, y_range=(-low, high))


def _fitted(subject: Subject) -> SurfaceResult | ActivationResult:
    return subject.wave if subject.shows_wave else subject.surface


def _lead_curves(subject: Subject, lead: int, measured_colour: str, fitted_colour: str) -> list[Curve]:
    problem = subject.study.problem
    measured = problem.levelled_mv if subject.shows_wave else problem.centred_mv
    curves = [Curve(problem.time_ms, measured[lead], measured_colour)]
    if subject.timing_method in subject.study.results:
        result = _fitted(subject)
        curves.append(Curve(result.time_ms, result.fitted_mv[lead], fitted_colour, 1.3, dashed=True))
    return curves


def _heart_plots(subject: Subject) -> Iterator[Plot]:
    result, pins = subject.surface, subject.pinned(ON_HEART)
    time_ms, edited = result.time_ms, marked_times(subject.study, subject.surface_method)
    curves = [Curve(time_ms, result.values[at], PIN_COLOURS[pin.label]) for pin, at in pins]
    marks = tuple(
        Spot(
            ms,
            float(np.interp(ms, time_ms, result.values[at])),
            PIN_COLOURS[pin.label],
            f"{pin.label} {ms:.0f}",
            at,
            at in edited,
        )
        for pin, at in pins
        if np.isfinite(ms := float(result.activation_ms[at]))
    )
    yield _plot(
        subject, "Unipolar" if result.quantity == POTENTIAL else "Density", curves, result.unit, marks
    )
    if len(pins) > 1 and result.quantity == POTENTIAL:
        (first, one), (second, other) = pins[-2:]
        bipolar = Curve(time_ms, result.values[one] - result.values[other])
        yield _plot(subject, f"Bipolar {first.label} − {second.label}", [bipolar])
    if action := result.action:
        curves = [Curve(time_ms, action.at(time_ms, [at])[0], PIN_COLOURS[pin.label]) for pin, at in pins]
        yield _plot(subject, "Action potential", curves)


def pinned_signals(subject: Subject, progress: Progress) -> TimeCharts:
    plots = list(_heart_plots(subject)) if subject.pinned(ON_HEART) else []
    if leads := subject.pinned(ON_SKIN):
        names = ", ".join(subject.study.lead_names[at] for _, at in leads)
        curves = [
            each for pin, at in leads for each in _lead_curves(subject, at, *[PIN_COLOURS[pin.label]] * 2)
        ]
        plots.append(_plot(subject, f"{names}; dashed: fitted", curves))
    if inside := [pin for pin in subject.study.notes.pins if pin.where == IN_CHEST]:
        points = np.array([pin.position_mm for pin in inside])
        signals = point_potentials(subject.study, subject.surface, points, progress)
        curves = [
            Curve(subject.surface.time_ms, each, PIN_COLOURS[pin.label])
            for pin, each in zip(inside, signals, strict=True)
        ]
        plots.append(_plot(subject, f"Virtual lead {', '.join(pin.label for pin in inside)}", curves))
    if not plots:
        raise InputError("Click the heart for its electrogram, or the torso for a lead.")
    return TimeCharts(tuple(plots))


def oesophageal_leads(subject: Subject, progress: Progress) -> TimeCharts:
    result, points = subject.surface, oesophageal_points(subject.study)
    plots = (
        _plot(
            subject,
            f"{point[2] - subject.axes.centre_mm[2]:+.0f} mm".replace("-", "−"),
            [Curve(result.time_ms, signal)],
        )
        for point, signal in zip(
            points, point_potentials(subject.study, result, points, progress), strict=True
        )
    )
    return TimeCharts(tuple(plots), "behind the heart; heights from its centre")


def fitted_leads(subject: Subject) -> TimeCharts:
    """The pinned leads, the two that are missed by most, and then large ones that differ from those."""
    result, problem = _fitted(subject), subject.study.problem
    measured: Floats = problem.despiked_mv[:, result.searched.frames(problem.time_ms)]
    fitted = result.fitted_mv[:, result.searched.frames(result.time_ms)]
    worst = np.argsort(-((measured - fitted) ** 2).sum(axis=1))[:2].tolist()
    chosen = list(dict.fromkeys([*(at for _, at in subject.pinned(ON_SKIN)), *worst]))
    while len(chosen) < _LEADS_SHOWN:
        chosen.append(int(np.linalg.norm(measured[:, None] - measured[chosen], axis=2).min(axis=1).argmax()))
    plots = (
        _plot(
            subject,
            f"{subject.study.lead_names[at]}: {max(0, explained_share(measured[at], fitted[at])):.0%}"
            + (", largest miss" if at == worst[0] else ""),
            _lead_curves(subject, at, MEASURED_COLOUR, FITTED_COLOUR),
        )
        for at in chosen[:_LEADS_SHOWN]
    )
    span = Span(result.time_ms[0], result.time_ms[-1]) if subject.shows_wave else None
    return TimeCharts(tuple(replace(plot, x_span=span) for plot in plots), "grey: measured; dashed: fitted")


def beat_leads(subject: Subject, sheet: int) -> TimeCharts:
    """The first six leads of the beat, or the next six, on the scale of all."""
    beat = subject.beat
    usable = [at for at, name in enumerate(beat.channels) if name not in beat.unusable]
    chosen = [at for at in usable if at // _LEADS_SHOWN == sheet]
    if not chosen:
        raise InputError("The recording has no further usable leads to show here.")
    curves = {at: Curve(beat.time_ms, beat.signals_mv[at], MEASURED_COLOUR) for at in usable}
    y_range = _plot(subject, "", list(curves.values())).y_range
    return TimeCharts(
        tuple(Plot(beat.channels[at], (curves[at],), waves=beat.waves, y_range=y_range) for at in chosen)
    )


def both_beats(subject: Subject, rival: Subject, shift_ms: float) -> TimeCharts:
    """The leads' RMS, and the electrogram at each pin."""
    sides = ((subject, 0.0, MEASURED_COLOUR), (rival, shift_ms, RIVAL_COLOUR))
    sizes = [
        Curve(each.beat.time_ms + shift, each.beat.usable_mv.std(axis=0), shade)
        for each, shift, shade in sides
    ]
    plots = [_plot(subject, "RMS of the leads", sizes)]
    for pin, at in subject.pinned(ON_HEART) if subject.surface.unit == rival.surface.unit else ():
        curves = [
            Curve(each.surface.time_ms + shift, each.surface.values[at], shade)
            for each, shift, shade in sides
        ]
        plots.append(_plot(subject, f"At {pin.label}", curves, subject.surface.unit))
    return TimeCharts(
        tuple(plots), "aligned at the QRS onset", ((MEASURED_COLOUR, "This"), (RIVAL_COLOUR, "Other"))
    )


def true_against_found(subject: Subject, truth: Subject) -> TimeCharts:
    """The share of the muscle that has been activated by each moment."""
    muscle, time_ms = np.isfinite(truth.surface.activation_ms), subject.beat.time_ms
    areas = subject.heart.vertex_areas_mm2 * muscle
    curves = [
        Curve(
            time_ms,
            100
            * areas
            @ (each.activation().on_outer_wall(subject.heart).values[:, None] <= time_ms)
            / areas.sum(),
            shade,
        )
        for each, shade in ((subject, MEASURED_COLOUR), (truth, RIVAL_COLOUR))
    ]
    return TimeCharts(
        (_plot(subject, "Activated", curves, "%"),), keys=((MEASURED_COLOUR, "Found"), (RIVAL_COLOUR, "True"))
    )
