"""Finding an ECG or a geometry among the variables of a MATLAB or NumPy file."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ecgi_core.io.containers.matlab import Variables
from ecgi_core.io.ecg.channels import RawChannel, assemble_recording
from ecgi_core.io.ecg.matrices import ROWS, leads_by_samples
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.io.shapes.raw_geometry import RawGeometry, from_zero, numbered
from ecgi_core.io.units import millivolts_per
from ecgi_core.model import Floats, InputError, Recording, listed

_POINTS = ("node", "nodes", "pts", "points", "vertices", "ver", "positions", "positionsmm", "electrodes")
_FACES = ("face", "faces", "fac", "cells", "triangles", "tri", "itri")
_RATES = (
    "samplefrequency",
    "samplefreq",
    "sampling",
    "fs",
    "samplingfrequency",
    "samplingrate",
    "samplerate",
    "srate",
    "ratehz",
    "rate",
)
_NAMES = ("channels", "channelnames", "leadnames", "names", "labels", "leads")
_BAD_LISTS = ("badleads", "badchannels")
_NOT_SIGNALS = {*_POINTS, *_FACES, *_BAD_LISTS, "leadinfo", "celltypes", "channels", "time", "timems", "t"}
_FEWEST_SAMPLES = 20


def _leaf(name: str) -> str:
    return name.rpartition(".")[2].casefold().replace("_", "")


def _beside(variables: Variables, name: str, leaves: tuple[str, ...]) -> Any:
    """The first of these fields in the same structure as a variable, or else at the top of the file."""
    for parent in (name.rpartition(".")[0], ""):
        here = {
            _leaf(other): value for other, value in variables.items() if other.rpartition(".")[0] == parent
        }
        for leaf in leaves:
            if leaf in here and np.size(here[leaf]):
                return here[leaf]
    return None


def _arrays(variables: Variables) -> dict[str, Any]:
    return {
        name: value
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.ndim in (1, 2)
    }


def _signal_names(variables: Variables) -> list[str]:
    """The largest first. A lone vector counts only where there is no matrix."""
    arrays = {
        name: value
        for name, value in _arrays(variables).items()
        if _leaf(name) not in _NOT_SIGNALS and max(value.shape) >= _FEWEST_SAMPLES
    }
    matrices = [name for name, value in arrays.items() if value.ndim == 2]
    return sorted(matrices or arrays, key=lambda name: -arrays[name].size)


def _point_names(variables: Variables) -> list[str]:
    return [
        name
        for name, value in _arrays(variables).items()
        if value.ndim == 2 and 3 in value.shape and _leaf(name) in _POINTS
    ]


def kind_of_variables(variables: Variables) -> str:
    points = _point_names(variables)
    if not points or any(_leaf(name) == "potvals" for name in variables):
        return "ecg"
    return "mesh" if any(_beside(variables, name, _FACES) is not None for name in points) else "electrodes"


def _choose(likely: list[str], possible: list[str], what: str, options: ReadOptions, remarks: Remarks) -> str:
    if not possible:
        raise InputError(f"No variable in it holds {what}.")
    if options.variable:
        # A structure's name stands for its field, and a field's name for its full one.
        wanted = f".{options.variable}.".casefold()
        for pool in ([name for name in possible if f".{name}.".casefold() == wanted], likely, possible):
            if len(named := [name for name in pool if wanted in f".{name}.".casefold()]) == 1:
                return named[0]
        raise InputError(
            f"“{options.variable}” does not name one variable with {what}. Choose from: "
            f"{listed(possible, 12)}."
        )
    if len(likely) > 1:
        remarks.doubt(
            "variable", likely[0], f"Several variables could hold {what}: {listed(likely)}.", tuple(possible)
        )
    elif others := [name for name in possible if name != likely[0]]:
        remarks.doubt(
            "variable",
            likely[0],
            f"Read {likely[0]}; the file also has {listed(others)}.",
            tuple(possible),
            blocks=False,
        )
    return likely[0]


def recording_from(variables: Variables, options: ReadOptions, remarks: Remarks) -> Recording:
    possible = _signal_names(variables)
    potvals = [name for name in possible if _leaf(name) == "potvals"]
    name = _choose(potvals or possible, possible, "signals", options, remarks)
    labels = _beside(variables, name, _NAMES)
    labels = [label.strip() for label in labels] if isinstance(labels, list) else []
    matrix = np.atleast_2d(variables[name])
    if matrix.shape.count(len(labels)) == 1 and not options.orientation:
        leads = matrix if len(matrix) == len(labels) else matrix.T
    else:
        leads = leads_by_samples(matrix, options, remarks, ROWS if name in potvals else None)

    unit = _beside(variables, name, ("unit", "units"))
    if unit is not None and not (isinstance(unit, str) and millivolts_per(unit)):
        remarks.note(f"The unit “{unit}” is not a known one, and was passed over.")
        unit = None
    unit = "mV" if name.casefold().endswith("_mv") else unit
    rate_hz = _rate_hz(_beside(variables, name, _RATES))
    names = labels if len(labels) == len(leads) else numbered(len(leads))
    channels = [RawChannel(label, lead, unit, rate_hz) for label, lead in zip(names, leads, strict=True)]
    recording = assemble_recording(channels, options, remarks)
    bad = {names[lead] for lead in _bad_leads(variables, name, len(leads), remarks)}
    return replace(recording, marked_bad=tuple(name for name in recording.channels if name in bad))


def _rate_hz(value: Any) -> float | None:
    """A number, or text such as '2048 Hz'."""
    if isinstance(value, np.ndarray) and value.size == 1:
        return float(value.item())
    found = (
        re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*(k?)(hz)?\s*", value, re.IGNORECASE)
        if isinstance(value, str)
        else None
    )
    return float(found[1]) * (1000 if found[2] else 1) if found else None


def _bad_leads(variables: Variables, name: str, count: int, remarks: Remarks) -> set[int]:
    """From masks, and from lists that count from 1."""
    bad: set[int] = set()
    for leaves in (("leadinfo",), _BAD_LISTS):
        found = _beside(variables, name, leaves)
        if not isinstance(found, np.ndarray):
            continue
        values = found.ravel().astype(np.float64)
        if len(values) == count and (leaves != _BAD_LISTS or np.isin(values, (0, 1)).all()):
            bad |= set(np.flatnonzero(values).tolist())
        elif leaves == _BAD_LISTS and np.isin(values, np.arange(1, count + 1)).all():
            bad |= {int(value) - 1 for value in values}
        elif values.any():
            remarks.note(
                f"The file's list of bad leads does not fit these {count} channels, and was passed over."
            )
    return bad


def _three_columns(array: Any) -> Floats:
    return np.asarray(array if array.shape[1] == 3 else array.T, dtype=np.float64)


def geometry_from(variables: Variables, options: ReadOptions, remarks: Remarks) -> RawGeometry:
    possible = _point_names(variables) or [
        name for name, value in _arrays(variables).items() if value.ndim == 2 and 3 in value.shape
    ]
    name = _choose(possible, possible, "points", options, remarks)
    points, faces = _three_columns(variables[name]), _beside(variables, name, _FACES)
    labels, unit = _beside(variables, name, _NAMES), _beside(variables, name, ("unit", "units"))
    if faces is not None and not (isinstance(faces, np.ndarray) and faces.ndim == 2 and 3 in faces.shape):
        raise InputError(f"The faces beside {name} are not triangles.")
    return RawGeometry(
        points,
        None if faces is None else from_zero(_three_columns(faces), len(points), remarks),
        tuple(label.strip() for label in labels)
        if isinstance(labels, list) and len(labels) == len(points)
        else None,
        unit if isinstance(unit, str) and not millivolts_per(unit) else None,
    )
