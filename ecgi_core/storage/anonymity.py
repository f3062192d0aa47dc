"""A study with nothing in it that names its patient."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

from ecgi_core.model import Comparison, Patient, Typed
from ecgi_core.study import BeatMap, Source, Study

REMOVED = "[removed]"
TITLE = "Anonymous study"
_HARMLESS = {"ecg", "beat", "beats", "paced", "sinus", "ectopic", "normal", "heart", "torso", "the", "and"}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATES = (
    r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}",
    r"\d{1,2}[-/.]\d{1,2}[-/.](?:\d{4}|\d{2})",
    r"(?:19|20)\d\d[01]\d[0-3]\d",
    rf"\d{{1,2}}(?:st|nd|rd|th|\.)?[ -]{_MONTH}[ -]\d{{2,4}}",
    rf"{_MONTH} (?:\d{{1,2}}(?:st|nd|rd|th)?,? )?\d{{4}}",
)
_PATH = r"(?:[a-z]:|~|\\)?(?:[\\/][^\s\\/]+){2,}"


def _scrubber(study: Study) -> Callable[[str], str]:
    """Takes the study's own names and identifiers, and any date or path, out of a text."""
    patients = [each.patient for each in (*(each.recording for each in study.maps), study.scan) if each]
    patients += [study.patient, Patient(study.typed.read_by)]
    patients += [source.patient for source in study.sources.values()]
    known = {study.title, study.scan.description if study.scan else ""}
    sources = (*study.sources.values(), *(each.source for each in study.maps))
    known |= {source.file_name for source in sources if source and "." in source.file_name}
    if not study.is_simulated:
        # The title is made of a folder's and a file's name, often the only ones that name the patient.
        words = re.findall(r"[^\W\d_]{3,}|\d{4,}", study.title)
        known |= {word for word in (*study.title.split(" · "), *words) if word.lower() not in _HARMLESS}
    for patient in patients:
        known |= {patient.name, patient.id, *re.findall(r"[^\W_]{2,}", patient.name)}
    names = [re.escape(name) for name in sorted(filter(None, known), key=len, reverse=True)]
    # Only Latin letters and digits make a longer word: other scripts may put no space around a name.
    pattern = re.compile(rf"(?<![a-z\d])(?:{'|'.join([_PATH, *names, *_DATES])})(?![a-z\d])", re.IGNORECASE)
    return lambda text: pattern.sub(REMOVED, text)


def anonymised(study: Study) -> Study:
    """A copy without the patient's name and identifiers, dates, or the names of files.

    Free text loses those too, but not a name that the study does not otherwise hold.
    """
    scrub = _scrubber(study)
    recordings = {
        each.recording: replace(each.recording, patient=Patient(), recorded_at="")
        for each in study.maps
        if each.recording
    }

    def plain(comparison: Comparison | None) -> Comparison | None:
        return (
            replace(comparison, title="Another recording") if comparison and comparison.beat else comparison
        )

    def unnamed(role: str, source: Source) -> Source:
        suffix = PurePath(source.file_name).suffix.lower()
        return Source(
            role + (suffix if re.fullmatch(r"\.[a-z]{2,3}", suffix) else ""),
            tuple(
                # A note may name a file's companions, or a variable or series after the patient.
                re.sub(r"“[^”]*”|\S+\.[A-Za-z]{2,9}\b", REMOVED, scrub(note))
                for note in source.notes
            ),
            source.is_layout,
        )

    def nameless(number: int, own: BeatMap) -> BeatMap:
        notes = own.notes
        bookmarks = (
            replace(each, caption=scrub(each.caption), comparison=plain(each.comparison))
            for each in notes.bookmarks
        )
        return replace(
            own,
            name=f"Map {number}",
            recording=own.recording and recordings[own.recording],
            source=own.source and unnamed("ecg", own.source),
            notes=replace(
                notes, text=scrub(notes.text), bookmarks=tuple(bookmarks), comparison=plain(notes.comparison)
            ),
        )

    return replace(
        study,
        title=TITLE,
        maps=tuple(nameless(*each) for each in enumerate(study.maps, 1)),
        scan=study.scan
        and replace(
            study.scan, description="", patient=Patient(), frame_uid="", study_uid="", archive_tags={}
        ),
        sources={role: unnamed(role, source) for role, source in study.sources.items()},
        warnings=tuple(map(scrub, study.warnings)),
        typed=Typed(),
    )
