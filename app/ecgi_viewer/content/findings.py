"""A study's measurements in words and numbers. Measurements only, never a diagnosis."""

from dataclasses import dataclass

import numpy as np

from ecgi_core import Study
from ecgi_core.geometry import convex_hull, last_exits
from ecgi_core.maps import (
    aha_segment,
    chamber_times_ms,
    differing_area_cm2,
    left_right_delay_ms,
    place_name,
    torso_map,
)
from ecgi_core.model import (
    EXPLANATION_WORDS,
    HAND,
    MESH,
    OUTLINE,
    POORLY_SEEN_MM,
    SCAN,
    SIGNALS,
    TAPE,
    UNEXPLAINED,
    USUAL,
    ActivationResult,
    Beat,
    DipoleTrack,
    Floats,
    Midplane,
    Span,
    SurfaceResult,
    Waves,
    counted,
    listed,
)
from ecgi_core.study import corrected_result, known_truth, marked_times

RESEARCH_USE = "Research use only. Not a certified medical device."
ORIGIN_WORDS = {
    MESH: "A mesh",
    SCAN: "From the scan",
    OUTLINE: "An imported outline",
    TAPE: "From the tape measure",
    SIGNALS: "Located from the signals",
    USUAL: "At the usual place",
    HAND: "Placed by hand",
}
ROLE_TITLES = {"ecg": "ECG", "scan": "Scan", "torso": "Torso", "heart": "Heart", "electrodes": "Electrodes"}


@dataclass(frozen=True)
class Findings:
    rows: tuple[tuple[str, str], ...] = ()
    warnings: tuple[str, ...] = ()
    headline: str = ""
    """The answer in a sentence, or why there is none."""
    answer: tuple[tuple[str, str], ...] = ()
    """The same as rows, for the command line."""

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(
            self.rows + other.rows,
            self.warnings + other.warnings,
            self.headline or other.headline,
            self.answer or other.answer,
        )


def study_notes(study: Study) -> list[str]:
    """What was assumed or mended in reading each file."""
    return [f"{source.file_name}: {note}" for source in study.sources.values() for note in source.notes]


def beat_findings(study: Study) -> Findings:
    if study.beat is None:
        return Findings()
    beat = study.beat
    leads = len(study.leads[0]) if study.electrodes else len(beat.channels) - len(beat.unusable)
    qrs = beat.waves.qrs
    cut = qrs.start_ms == 0 and qrs.stop_ms >= beat.duration_ms - 1e-6
    rows = [
        ("Leads", f"{leads} at {beat.rate_hz:g} Hz"),
        ("QRS", f"the whole record, {qrs.duration_ms:.0f} ms" if cut else f"{qrs.duration_ms:.0f} ms"),
    ]
    if beat.members_ms:
        rows.insert(0, ("Made of", averaging_words(beat)))
    left_out = (
        [f"Left out of every map: {counted(len(beat.unusable), 'lead')} ({listed(beat.unusable)})."]
        if beat.unusable
        else []
    )
    kept = [
        f"{fault.channel} ({fault.reason})" for fault in beat.faults if fault.channel not in beat.unusable
    ]
    doubtful = [f"Used despite a fault: {listed(kept)}."] if kept else []
    return Findings(tuple(rows), (*study.warnings, *beat.notes, *left_out, *doubtful))


def averaging_words(beat: Beat) -> str:
    if beat.noise_uv is None:
        return "as recorded"
    count = len(beat.members_ms)
    source = f"the beat at {beat.members_ms[0] / 1000:.2f} s" if count == 1 else f"{count:,} beats"
    return f"{source}, noise {beat.noise_uv:.{1 if beat.noise_uv < 10 else 0}f} µV"


def interval_words(waves: Waves) -> str:
    intervals = {
        "PR": waves.p and waves.qrs.start_ms - waves.p.start_ms,
        "QRS": waves.qrs.duration_ms,
        "QT": waves.t and waves.t.stop_ms - waves.qrs.start_ms,
    }
    return "     ".join(f"{name} {ms:.0f} ms" for name, ms in intervals.items() if ms)


def method_findings(study: Study, method: str) -> Findings:
    if method not in study.results:
        return Findings()
    result = corrected_result(study, method)
    if isinstance(result, DipoleTrack):
        return Findings((("Dipole fit", f"{result.typical_fit:.1%}"),))
    if isinstance(result, Midplane):
        return _midplane_findings(study, result)
    if isinstance(result, ActivationResult):
        return _wave_findings(study, result)
    found = _surface_findings(study, result) + lead_findings(study, method)
    if edited := marked_times(study, method):
        found += Findings(
            warnings=(f"The isochrones were corrected by hand at {counted(len(edited), 'point')}.",)
        )
    return found


def _place_rows(study: Study, label: str, point_mm: Floats) -> list[tuple[str, str]]:
    assert study.axes is not None
    place, segment = place_name(study.axes, point_mm), aha_segment(study.axes, point_mm)
    rows = [(label, f"{place} (axes estimated)" if study.axes.estimated else place)]
    if segment:
        rows.append(
            ("Segment", f"none: RV, beside AHA {segment}" if place.startswith("RV") else f"AHA {segment}")
        )
    return rows


def fit_words(fit: float) -> str:
    """Never rounded up to a perfect one."""
    return f"{np.floor(1000 * max(fit, 0)) / 1000:.1%}"


def _window_rows(study: Study, searched: Span) -> list[tuple[str, str]]:
    return [("Window", str(searched))] if study.beat and searched != study.beat.waves.qrs else []


def _truth_rows(study: Study, found_mm: Floats) -> list[tuple[str, str]]:
    truth = known_truth(study)
    off_mm = np.linalg.norm(found_mm - truth.origin_mm) if truth else np.nan
    return [("True site", f"{off_mm:.0f} mm away")] if np.isfinite(off_mm) else []


def _delay_words(left_less_right_ms: float) -> str:
    order = "after" if left_less_right_ms > 0 else "before"
    return f"LV {abs(left_less_right_ms):.0f} ms {order} RV" if round(left_less_right_ms) else "together"


def _wave_findings(study: Study, wave: ActivationResult) -> Findings:
    places = [f"{each.name}, within {each.radius_mm:.0f} mm" for each in wave.origins]
    headline = (
        f"Starts at: {'; then '.join(places)} (95 %)." if places else f"No origin. {wave.no_origin_because}"
    )
    rows = _window_rows(study, wave.searched) + _truth_rows(study, wave.origin_mm)
    if wave.explanation != UNEXPLAINED:
        left, right = times = chamber_times_ms(wave.ventricles, wave.activation_ms)
        rows.append(("Spreads from", EXPLANATION_WORDS[wave.explanation]))
        rows += [
            (label, f"{round(last) - round(first)} ms ({round(first)}–{round(last)})")
            for label, (first, _, last) in (
                ("Activation", (times.min(), 0, times.max())),
                ("LV", left),
                ("RV", right),
            )
        ]
        rows.append(("LV to RV", _delay_words(left[1] - right[1])))
    rows.append(("Ventricles", "a fitted model" if wave.ventricles.is_model else "from the mesh"))
    answer = [
        row
        for label, each in zip(("Origin", "Second origin"), wave.origins, strict=False)
        for row in ((label, each.name), ("95 % within", f"{each.radius_mm:.0f} mm"))
    ]
    rows.append(("Wave fit", fit_words(wave.fit)))
    return Findings(tuple(rows), wave.warnings, headline, tuple(answer))


def lead_findings(study: Study, method: str) -> Findings:
    """What a surface method has found wrong with the leads."""
    result = study.results.get(method)
    if not isinstance(result, SurfaceResult):
        return Findings()
    return Findings(warnings=result.warnings + (result.confidence.warnings if result.confidence else ()))


def _surface_findings(study: Study, result: SurfaceResult) -> Findings:
    rows, confidence = _window_rows(study, result.searched), result.confidence
    answer: list[tuple[str, str]] = []
    headline = result.no_origin_because and f"No breakthrough is stated. {result.no_origin_because}"
    if study.axes and np.isfinite(result.origin_mm).all():
        (_, place), *segment = _place_rows(study, "", result.origin_mm)
        within = f", within {confidence.origin_radius_mm:.0f} mm (95 %)" if confidence else ""
        headline = f"Breaks through the outer wall at: {place}{within}."
        answer.append(("Origin", f"{place}; the breakthrough on the outer wall"))
        answer += [("95 % within", f"{confidence.origin_radius_mm:.0f} mm")] if confidence else []
        rows += segment + _rival_rows(study, result) + _truth_rows(study, result.origin_mm)
    if study.axes and study.heart and np.isfinite(result.activation_ms).any():
        first, last = round(np.nanmin(result.activation_ms)), round(np.nanmax(result.activation_ms))
        rows.append(("Activation", f"{last - first} ms, from {first} to {last}"))
        if np.isfinite(delay := left_right_delay_ms(study.heart, study.axes, result.activation_ms)):
            rows.append(("LV to RV", _delay_words(delay)))
    if result.action and np.isfinite(apd90 := result.action.apd90_ms).all():
        rows.append(("APD90", f"{np.median(apd90):.0f} ms, from {apd90.min():.0f} to {apd90.max():.0f}"))
    rows.append(("Map fit", fit_words(result.fit)))
    if confidence and study.heart:
        poor = np.average(confidence.blur_mm > POORLY_SEEN_MM, weights=study.heart.vertex_areas_mm2)
        rows += [
            ("Lead error", f"{confidence.prediction_error:.1%} when left out"),
            ("Unsure", f"{poor:.0%} of the heart"),
        ]
    return Findings(tuple(rows), headline=headline, answer=tuple(answer))


def _rival_rows(study: Study, result: SurfaceResult) -> list[tuple[str, str]]:
    assert study.axes is not None
    if (confidence := result.confidence) is None:
        return []
    rivals = zip(confidence.rivals_mm, confidence.rival_shares, strict=True)
    return [("Or else", f"{place_name(study.axes, at)} ({share:.0%})") for at, share in rivals]


def _midplane_findings(study: Study, plane: Midplane) -> Findings:
    largest = int(np.abs(plane.levels_mv).argmax())
    rows = [
        (
            "ST shift",
            f"{1000 * plane.levels_mv[largest]:+.0f} µV in {plane.leads[largest]}".replace(
                "-", "−", 1 * (plane.levels_mv[largest] < 0)
            ),
        )
    ]
    if plane.is_located and study.heart and study.axes:
        # The middle of the cap that the plane cuts off, on the line of the dipole where that meets the heart.
        hull, centre = convex_hull(study.heart.vertices_mm), study.axes.centre_mm
        reach_mm = float(last_exits(hull, plane.position_mm, plane.normal[None])[3][0])
        rows += _place_rows(
            study,
            "Lesion side",
            plane.position_mm + reach_mm * plane.normal if reach_mm else centre + plane.normal,
        )
        rows.append(("Plane", f"d = {plane.displacement_mm:+.0f} mm".replace("-", "−")))
        rows.append(("ST dipole", f"{np.linalg.norm(plane.moment_ma_mm):.2f} mA·mm"))
    if (truth := known_truth(study)) and truth.lesion_mm is not None and study.axes:
        rows.append(("True site", place_name(study.axes, truth.lesion_mm)))
    rows += [
        ("From", "the Frank-M leads" if plane.from_frank else "all leads, in the torso"),
        ("ST fit", fit_words(plane.fit)),
    ]
    return Findings(tuple(rows), plane.warnings)


def comparison_findings(study: Study, method: str, other: Study, other_method: str) -> Findings:
    if method not in study.results or other_method not in other.results:
        return Findings()
    ours, theirs = corrected_result(study, method), corrected_result(other, other_method)
    if not (isinstance(ours, SurfaceResult | ActivationResult) and isinstance(theirs, type(ours))):
        return Findings()
    if any(isinstance(each, ActivationResult) and each.explanation == UNEXPLAINED for each in (ours, theirs)):
        return Findings()
    both = np.isfinite(ours.activation_ms + theirs.activation_ms)
    if both.sum() < 3 or not (np.ptp(ours.activation_ms[both]) and np.ptp(theirs.activation_ms[both])):
        return Findings()
    likeness = np.corrcoef(ours.activation_ms[both], theirs.activation_ms[both])[0, 1]
    apart_mm = np.linalg.norm(ours.origin_mm - theirs.origin_mm)
    places = "origins" if isinstance(ours, ActivationResult) else "breakthroughs"
    words = (
        f"{places} {apart_mm:.0f} mm apart; " * bool(np.isfinite(apart_mm))
        + f"isochrones correlate {likeness:.2f}"
    )
    rows = [("The other", words.replace("-", "−"))]
    if (
        isinstance(ours, SurfaceResult)
        and isinstance(theirs, SurfaceResult)
        and study.heart
        and study.torso
        and study.leads == other.leads
        and method == other_method
        and _on_one_clock(study, other)
    ):
        skin = torso_map(study.torso, study.problem.sites_mm)
        on_skin = skin.interpolation @ (study.problem.centred_mv - other.problem.centred_mv)
        areas = (
            differing_area_cm2(on_skin, skin.mesh.vertex_areas_mm2),
            differing_area_cm2(ours.values - theirs.values, study.heart.vertex_areas_mm2),
        )
        rows.append(("Differs on", "{:,.0f} cm² of the torso, {:.0f} cm² of the heart".format(*areas)))
    return Findings(tuple(rows))


def _on_one_clock(study: Study, other: Study) -> bool:
    ours, theirs = (
        (each.problem.waves.qrs, each.problem.time_ms.tobytes(), each.settings) for each in (study, other)
    )
    return ours == theirs
