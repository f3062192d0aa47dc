"""Whether a study's inputs are all of one patient, and lie in one frame of reference."""

from itertools import combinations

from ecgi_core.model import Patient
from ecgi_core.study.study import Study

_OUTLINES = ("heart", "torso")


def doubtful_joins(study: Study) -> list[str]:
    """A sentence for each pair of inputs that may not belong together."""
    outlines = {role: study.sources[role] for role in _OUTLINES if role in study.sources}
    inputs = [("scan", study.scan.patient)] if study.scan else []
    inputs += [(f"{role}'s outline", source.patient) for role, source in outlines.items()]
    ecgs = list(dict.fromkeys(each.recording.patient for each in study.maps if each.recording))
    pairs = [*combinations(inputs, 2), *((each, ("ECG", patient)) for each in inputs for patient in ecgs)]
    pairs += [
        (("ECG of one map", ours), ("ECG of another", theirs)) for ours, theirs in combinations(ecgs, 2)
    ]
    doubts = [_doubt(*ours, *theirs) for ours, theirs in pairs]
    is_nameless = ecgs and not any(map(str, ecgs))
    if is_nameless and study.scan and str(study.patient) and study.patient == study.scan.patient:
        doubts.append(
            f"The ECG names no patient, so the study takes the scan's: {study.scan.patient}. "
            "Check that the ECG is theirs."
        )
    if (named := next(filter(str, ecgs), None)) and not all(map(str, ecgs)):
        doubts.append(f"One ECG is of {named}, and another names no patient. Check that both are theirs.")
    if len({source.frame_uid for source in outlines.values()} - {""}) > 1:
        doubts.append(
            "The heart's outline and the torso's were drawn on different scans: their frames of reference "
            "differ, so the heart may be out of place."
        )
    return list(dict.fromkeys(filter(None, doubts)))


def _doubt(one: str, ours: Patient, other: str, theirs: Patient) -> str:
    if ours.differs_from(theirs):
        return f"The {one} is of {ours}, but the {other} is of {theirs}."
    if str(ours) and str(theirs) and not ours.can_be_compared_with(theirs):
        return f"The {one} is of {ours}, and the {other} of {theirs}. Check that they are one patient."
    return ""
