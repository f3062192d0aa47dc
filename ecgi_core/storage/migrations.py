"""From each released version of the study file to the next, on its JSON. Arrays are never touched."""

from collections.abc import Callable
from typing import Any

Json = dict[str, Any]
_LAYOUT_NOTE_OF_VERSION_1 = "The positions are the layout's, not measured."


def _to_version_2(study: Json) -> Json:
    """The one beat becomes the first map."""
    study, sources = dict(study), dict(study.get("sources", {}))
    moved = ("recording", "preparation", "beat", "settings", "results", "truth", "notes")
    first = {"type": "map", "source": sources.pop("ecg", None)} | {
        name: study.pop(name) for name in moved if name in study
    }
    typed = {"type": "typed", "patient": first.get("notes", {}).pop("patient", None)}
    if electrodes := sources.get("electrodes"):
        electrodes["is_layout"] = _LAYOUT_NOTE_OF_VERSION_1 in electrodes.get("notes", ())
    return study | {"maps": [first], "sources": sources, "typed": typed}


_STEPS: tuple[Callable[[Json], Json], ...] = (_to_version_2,)
FORMAT_VERSION = 1 + len(_STEPS)


def migrated(study: Json, version: int) -> Json:
    if version < 1:
        raise ValueError("versions count from 1")
    for step in _STEPS[version - 1 :]:
        study = step(study)
    return study
