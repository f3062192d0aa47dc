"""Units as files spell them."""

import re
import unicodedata

_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "nv": 1e-6, "в": 1e3, "мв": 1.0, "мкв": 1e-3}
_MILLIMETRES = {"m": 1e3, "cm": 10.0, "mm": 1.0, "in": 25.4, "inch": 25.4, "м": 1e3, "см": 10.0, "мм": 1.0}
_MILLISECONDS = {"s": 1e3, "ms": 1.0, "us": 1e-3}
_OTHER_QUANTITIES = re.compile(
    r"mm ?\[?hg\]?|cm ?h2o|[kh]?pa|m?bar|%|bpm|pm|.*/(min|s|s2|s\^2)|(deg|°) ?[cf]?"
    r"|[km]?ohms?|[mu]?[gls]|[cm]?m|hz|nu|bool(ean)?"
)
_PLAIN_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_LONG_FORMS = (
    ("μ", "u"),
    ("micro", "u"),
    ("milli", "m"),
    ("centi", "c"),
    ("nano", "n"),
    ("volts?$", "v"),
    ("met(er|re)s?$", "m"),
    ("sec(ond)?s?$", "s"),
)


def _symbol(unit: str) -> str:
    # NFKC turns the micro sign into the Greek letter.
    symbol = unicodedata.normalize("NFKC", unit).strip().casefold()
    for long_form, short_form in _LONG_FORMS:
        symbol = re.sub(long_form, short_form, symbol)
    return symbol


def millivolts_per(unit: str) -> float | None:
    return _MILLIVOLTS.get(_symbol(unit))


def millimetres_per(unit: str) -> float | None:
    return _MILLIMETRES.get(_symbol(unit))


def milliseconds_per(unit: str) -> float | None:
    return _MILLISECONDS.get(_symbol(unit))


def is_other_quantity(unit: str) -> bool:
    """Whether a unit is known, and is not one of voltage."""
    return _OTHER_QUANTITIES.fullmatch(_symbol(unit)) is not None


def is_garbled_voltage(unit: str) -> bool:
    """Such as '.V' or '?V': what is left of µV after a wrong encoding."""
    return re.fullmatch(r"[^a-zA-Z/]+[a-zA-Z]?[vV](olts?)?", unit.strip()) is not None


def split_unit(heading: str) -> tuple[str, str | None]:
    """'X [cm]', 'E1 (µV)' or 'time_ms' as a name and a unit.

    Anything in brackets counts as a unit; after an underscore, slash, comma or space only a known one does.
    """
    heading = heading.strip().translate(_PLAIN_BRACKETS)
    if bracketed := re.fullmatch(r"(.*?)[\s_]*[(\[]\s*(?:in\s+)?([^()\[\]]*?)\s*[)\]]", heading):
        return bracketed[1], bracketed[2]
    suffixed = re.fullmatch(r"(.+?)(?:\s+in\s+|[\s_/,]+)([^\s_/,]+)", heading)
    # A bare V after a space is more often a lead, as in "ECG V", than a unit.
    if suffixed and not heading.casefold().endswith(" v"):
        lookups = (millivolts_per, millimetres_per, milliseconds_per)
        if any(lookup(suffixed[2]) for lookup in lookups):
            return suffixed[1], suffixed[2]
    return heading, None
