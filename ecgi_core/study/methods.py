"""The table of methods, from which the command line and the window are made."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ecgi_core.inverse.dipole import fit_dipole
from ecgi_core.inverse.problem import Problem
from ecgi_core.model.errors import InputError
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.model.results import PotentialSettings, Result, Settings
from ecgi_core.model.signals import Span
from ecgi_core.signals.vector import lead_system
from ecgi_core.study.preparing import prepared
from ecgi_core.study.study import ROLES, Study
from ecgi_core.study.surface_maps import map_potentials


@dataclass(frozen=True)
class Method:
    title: str
    defaults: Settings
    run: Callable[[Problem, Any, Progress], Result]
    """Takes settings of the type of `defaults`."""
    fewest_leads: int


METHODS = {
    "potentials": Method("Heart-surface potentials", PotentialSettings(), map_potentials, fewest_leads=16),
    "dipole": Method("Moving dipole", Settings(), fit_dipole, fewest_leads=7),
}
DEFAULT_METHOD = "potentials"


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"There is no method “{name}”. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]


def settings_of(study: Study, method: str) -> Settings:
    return study.settings.get(method, method_named(method).defaults)


def with_settings(study: Study, method: str, settings: Settings) -> Study:
    """The study with a method's settings changed, and without its result if that outdates it."""
    others = {name: kept for name, kept in study.settings.items() if name != method}
    own = {} if settings == method_named(method).defaults else {method: settings}
    return study.edited_to(replace(study, settings=others | own))


def obstacle_to(study: Study, method: str) -> str | None:
    """Why the method cannot run on this study, or None if it can."""
    row = method_named(method)
    if study.recording and (system := lead_system(study.recording.channels)):
        return (
            f"{system}. That is too little to map: this needs {row.fewest_leads} or more electrodes "
            "spread over the torso."
        )
    if missing := [ROLES[role] for role in study.missing_roles]:
        return f"The study still needs {' and '.join(filter(None, [', '.join(missing[:-1]), missing[-1]]))}."
    if (count := len(study.leads[0])) < row.fewest_leads:
        return (
            f"{row.title}: at least {row.fewest_leads} usable electrodes are needed, and this "
            f"study has {count}."
        )
    return None


def solved(study: Study, method: str, progress: Progress = SILENT) -> Study:
    """The study with the method's result for its present settings."""
    if method in study.results:
        return study
    study = prepared(study, progress.part(0, 0.3))
    if obstacle := obstacle_to(study, method):
        raise InputError(obstacle)
    result = METHODS[method].run(study.problem, settings_of(study, method), progress.part(0.3, 1))
    progress.report(1.0)
    return replace(study, results={**study.results, method: result})


def reconstruct(
    study: Study,
    method: str = DEFAULT_METHOD,
    *,
    window_ms: tuple[float, float] | None = None,
    order: int | None = None,
    progress: Progress = SILENT,
) -> Study:
    """A copy of the study with the method's result added.

    `window_ms` (start, and stop excluded) limits the reconstruction and the search for activation.
    `order` is Tikhonov's: 0, 1 or 2. What is not given takes its default.
    """
    settings = replace(method_named(method).defaults, window=None if window_ms is None else Span(*window_ms))
    if order is not None:
        if not isinstance(settings, PotentialSettings):
            raise InputError(f"The method “{method}” has no order.")
        settings = replace(settings, order=order)
    study = with_settings(study, method, settings)
    # Always afresh: a stored result may come from an earlier release.
    others = {name: result for name, result in study.results.items() if name != method}
    return solved(replace(study, results=others), method, progress)
