"""Whose a recording is and when it was made, as far as its file says."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, time

from ecgi_core.model import Patient

_REAL_YEARS = range(1901, 2100)
"""Anonymisers write 1900, or shift a date by centuries."""
_PATIENT_LINE = re.compile(
    r"[#%\s\"<]*(?:patient|subject)[ _]?(?P<key>id|name|)[>\"]? *"
    r"[:=,;\t][\s,;\"]*(?P<value>[^;\t\"]*[^\s,;\"]).*",
    re.IGNORECASE,
)
_NOBODY = {"", "x", "-", "n/a", "none", "unknown", "anonymous"}


def iso_moment(day: Sequence[int], clock: Sequence[int] = ()) -> str:
    """From year, month and day, and hours, minutes and seconds. What is not real is left off."""
    try:
        stated = date(*day)
    except (ValueError, TypeError, OverflowError):
        return ""
    if stated.year not in _REAL_YEARS:
        return ""
    try:
        hours, minutes, seconds = clock
        return f"{stated}T{time(hours, minutes, seconds)}"
    except (ValueError, OverflowError):
        return str(stated)


def patient_in(lines: Iterable[str]) -> Patient:
    """From lines such as 'Patient name: Ada Probe' and 'Patient ID = 7'. A bare 'Patient' may be either."""
    stated: dict[str, str] = {}
    for found in filter(None, map(_PATIENT_LINE.fullmatch, lines)):
        if (value := found["value"]).casefold() not in _NOBODY:
            stated.setdefault(found["key"].lower() or ("id" if re.search(r"\d", value) else "name"), value)
    return Patient(stated.get("name", ""), stated.get("id", ""))
