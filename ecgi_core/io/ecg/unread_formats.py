"""Formats that are not read, known by their first bytes so that none is taken for a plain table."""

import re
from pathlib import Path

from ecgi_core.io.containers.text import marked_encoding
from ecgi_core.model import InputError

_SNIFFED_BYTES = 8192
_EXPORT = "Export the ECG as EDF, WFDB or DICOM, or as a table in mV with a time column."
_CARDIOLAB = "a GE CardioLab export"
_MARKS = {
    "a Bard LabSystem export": r"(?s)\[Header\].*(Channels exported|Samples per channel)",
    _CARDIOLAB: r"Points for Each Channel\s*=|Data Sampling Rate\s*=\s*\S+\s*points",
    "a CARTO ECG export": r"\AECG_Export_\d|Raw ECG to MV \(gain\)",
    "a GE MUSE XML file": r"<RestingECG\b",
    "a GE CardioSoft XML file": r"<CardiologyXML\b",
    "a Philips Sierra XML file": r"<restingecgdata\b",
    "an HL7 annotated ECG (aECG)": r"<(\w+:)?AnnotatedECG\b",
    "a Mortara ELI XML file": r"<ECG\s[^>]*ACQUISITION_TIME|<CHANNEL\s[^>]*UNITS_PER_MV",
    "an SCP-ECG file": r"(?s)\A.{16}SCPECG",
    "an ISHNE Holter file": r"\AISHNE1\.0",
}
_GEOMETRY_MARKS = {
    "a CARTO mesh": (r"\A#TriangulatedMeshVersion", "Convert it to PLY, STL, OBJ or VTK."),
    "a 3D Slicer markups file": (r"markups-schema", "Save the points from Slicer as .fcsv or as a table."),
}


def _head(path: Path) -> str:
    with path.open("rb") as file:
        raw = file.read(_SNIFFED_BYTES)
    return raw.decode(marked_encoding(raw) or "latin-1", errors="replace")


def refuse_unread_format(path: Path) -> None:
    head = _head(path)
    marks = {name: (mark, _EXPORT) for name, mark in _MARKS.items()} | _GEOMETRY_MARKS
    for name, (mark, advice) in marks.items():
        if re.search(mark, head):
            raise InputError(f"This is {name}, which is not read. {advice}")
    if path.suffix.lower() == ".scp":
        raise InputError(f"This is an SCP-ECG file, which is not read. {_EXPORT}")
    # CardioLab's samples are bare numbers: only the header beside them tells what they are.
    for header in map(path.with_suffix, (".inf", ".INF") if path.suffix.lower() == ".txt" else ()):
        if header.is_file() and re.search(_MARKS[_CARDIOLAB], _head(header)):
            raise InputError(f"This is {_CARDIOLAB}, going by {header.name}, which is not read. {_EXPORT}")
