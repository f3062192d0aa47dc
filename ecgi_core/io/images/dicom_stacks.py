"""Parting the images of one series into stacks that never mix phases of the heartbeat, or passes."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecgi_core.model import Floats, counted

FEWEST_SLICES = 3
_SAME_PLACE_MM = 0.05
_SAME_PERCENT = 5.0
"""A gated CT's slabs miss their aim by less, and reconstructions lie this far apart or more."""
_SAME_TIME_MS, _OTHER_PHASE_MS, _LONGEST_BEAT_MS = 5.0, 50.0, 2500.0
_DRIFT_MS = (15.0, 80.0)
"""The bounds on how far a phase's trigger time may move from one slice to the next."""
_STRETCHES, _USUAL_STRETCH = np.linspace(0.6, 1.6, 201), 0.3
"""Of one slice's heartbeat, against the usual one."""


@dataclass(frozen=True, eq=False)
class Frame:
    """One image's place and time: `position_mm` is the middle of its first pixel."""

    file: str
    index: int | None
    """Within a multi-frame file."""
    position_mm: Floats
    depth_mm: float
    """Along the normal of its series."""
    slope: float
    intercept: float
    order: int
    acquisition: float | None
    percent: float | None
    """Of the heartbeat."""
    trigger_ms: float | None
    moment: tuple[float | str, ...]
    """What else numbers or names its phase."""
    contrast: tuple[str, ...]
    """Its echo and its kind, such as magnitude or water only."""
    frame_uid: str


Frames = list[Frame]


@dataclass(frozen=True)
class Stack:
    frames: Frames
    """One at each place, ascending."""
    notes: tuple[str, ...]

    @property
    def phase(self) -> str:
        """In words; empty if the images do not tell."""
        for unit, values in (
            ("%", [frame.percent for frame in self.frames]),
            ("ms", [frame.trigger_ms for frame in self.frames]),
        ):
            if stated := [value for value in values if value is not None]:
                return f"{np.median(stated):.0f} {unit}"
        return ""


def stacks_of(frames: Frames) -> list[Stack]:
    """The longest first, and otherwise in the order of their phases."""
    groups = [frames]
    for part in (_by_frame_of_reference, _by_contrast, _by_phase, _by_acquisition):
        groups = [each for group in groups for each in part(group)]
    return sorted(map(_one_at_each_place, groups), key=lambda stack: -len(stack.frames))


def _grouped(frames: Frames, key: Callable[[Frame], Hashable]) -> list[Frames]:
    groups: dict[Hashable, Frames] = defaultdict(list)
    for frame in frames:
        groups[key(frame)].append(frame)
    return list(groups.values())


def _runs(frames: Frames, value: Callable[[Frame], float], gap: float) -> list[Frames]:
    """Ascending, and parted wherever the value jumps by more than `gap`."""
    ordered = sorted(frames, key=value)
    runs = [ordered[:1]]
    for last, frame in pairwise(ordered):
        if value(frame) - value(last) > gap:
            runs.append([])
        runs[-1].append(frame)
    return runs


def _places(frames: Frames) -> list[Frames]:
    return _runs(frames, lambda frame: frame.depth_mm, _SAME_PLACE_MM)


def _depths(frames: Frames) -> Floats:
    return np.array([frame.depth_mm for frame in frames])


def _overlap(ours: Frames, theirs: Frames) -> bool:
    """Whether the smaller covers ground that the larger does."""
    fewer, more = (_depths(each) for each in sorted((theirs, ours), key=len))
    steps = [np.diff(np.unique(depths.round(1))) for depths in (fewer, more)]
    # The finer spacing, since a missing slice widens a short run's.
    reach = 0.6 * min(np.median(each) for each in steps if len(each)) if len(steps[0]) else _SAME_PLACE_MM
    return bool((np.abs(fewer[:, None] - more).min(axis=1) < reach).mean() > 0.25)


def _share_places(groups: Sequence[Frames]) -> bool:
    places = [len(_places(group)) for group in groups]
    return sum(places) - len(_places([frame for group in groups for frame in group])) > 0.25 * max(places)


def _are_phases(groups: Sequence[Frames]) -> bool:
    """As against a value that only counts the slices of one volume."""
    sizes = [len(group) for group in groups]
    return max(sizes) >= max(FEWEST_SLICES, sum(sizes) / 4) or _share_places(groups)


def _by_frame_of_reference(frames: Frames) -> list[Frames]:
    # Some anonymisers give each image a frame of its own.
    groups = _grouped(frames, lambda frame: frame.frame_uid)
    return groups if max(map(len, groups)) >= FEWEST_SLICES else [frames]


def _by_contrast(frames: Frames) -> list[Frames]:
    groups = _grouped(sorted(frames, key=lambda frame: frame.order), lambda frame: frame.contrast)
    return groups if _share_places(groups) else [frames]


def _by_phase(frames: Frames) -> list[Frames]:
    labelled = [each for group in _by_percent(frames) for each in _by_moment(group)]
    # Within a labelled phase the trigger time only follows the heart rate.
    return [each for group in labelled for each in _by_trigger(group, is_labelled=len(labelled) > 1)]


def _by_percent(frames: Frames) -> list[Frames]:
    def percent(frame: Frame) -> float:
        return -100.0 if frame.percent is None else frame.percent

    phases: list[Frames] = []
    for group in _runs(frames, percent, 0.01):
        is_near = phases and percent(group[0]) - percent(phases[-1][-1]) < _SAME_PERCENT
        if is_near and not _overlap(phases[-1], group):
            phases[-1] += group
        else:
            phases.append(group)
    return phases


def _by_moment(frames: Frames) -> list[Frames]:
    groups = _grouped(sorted(frames, key=lambda frame: frame.moment), lambda frame: frame.moment)
    return groups if _are_phases(groups) else [frames]


def _time(frame: Frame) -> float:
    """Some scanners leave out the trigger time of a cine's first image."""
    return frame.trigger_ms or 0.0


def _by_trigger(frames: Frames, *, is_labelled: bool) -> list[Frames]:
    if all(frame.trigger_ms is None for frame in frames):
        return [frames]
    places = _places(frames)
    # A slice that was taken again has a cine of its own, unless each image counts as an acquisition.
    takes = [take for place in places for take in _grouped(place, lambda frame: frame.acquisition)]
    for visits in (takes, places):
        cines = [_runs(visit, _time, _SAME_TIME_MS) for visit in visits]
        if sum(len(cine) > 1 for cine in cines) >= min(FEWEST_SLICES, len(places)):
            return _followed(cines)
    groups = _runs(frames, _time, _OTHER_PHASE_MS)
    is_one_beat = max(map(_time, frames)) < _LONGEST_BEAT_MS
    return groups if is_one_beat and not is_labelled and _are_phases(groups) else [frames]


def _followed(cines: list[list[Frames]]) -> list[Frames]:
    """Each phase, followed from slice to slice by its trigger time, outward from the fullest slice."""
    start = max(range(len(cines)), key=lambda index: len(cines[index]))
    first = np.array([_time(images[0]) for images in cines[start]])
    reach = float(np.clip(np.median(np.diff(first)) / 2, *_DRIFT_MS))
    phases, expected = [list(images) for images in cines[start]], first
    # Of each slice's heartbeat, against the fullest slice's.
    lengths, length = [1.0], 1.0
    for onward in (cines[start + 1 :], cines[:start][::-1]):
        expected, length = np.concatenate([first, expected[len(first) :] / length]), 1.0
        for cine in onward:
            times = np.array([_time(images[0]) for images in cine])
            stretch = _stretch(expected, times, reach, float(np.mean(lengths)) / length)
            expected, length = expected * stretch, length * stretch
            lengths.append(length)
            phase_of = _paired(expected, times, reach)
            for index, images in enumerate(cine):
                if index in phase_of:
                    phases[phase_of[index]] += images
                    expected[phase_of[index]] = times[index]
                else:
                    phases.append(list(images))
                    expected = np.append(expected, times[index])
    return sorted(phases, key=lambda phase: float(np.median([_time(frame) for frame in phase])))


def _stretch(expected: Floats, times: Floats, reach: float, usual: float) -> float:
    """A cine divides each slice's own heartbeat evenly, so its late phases move with the heart rate."""
    ascending, tried = np.sort(expected), usual * _STRETCHES[:, None]
    nearest = np.searchsorted((ascending[1:] + ascending[:-1]) / 2, times / tried)
    misses = np.abs(times - tried * ascending[nearest]) / reach
    costs = (misses.clip(max=1) ** 2).sum(axis=1) + ((_STRETCHES - 1) / _USUAL_STRETCH) ** 2
    return float(tried[costs.argmin(), 0])


def _paired(expected: Floats, times: Floats, reach: float) -> dict[int, int]:
    """For each time that is near an expected one, which. No two get the same."""
    from scipy.optimize import linear_sum_assignment

    misses = np.abs(times[:, None] - expected) / reach
    pairs = zip(*linear_sum_assignment(misses.clip(max=1) ** 2), strict=True)
    return {int(time): int(phase) for time, phase in pairs if misses[time, phase] < 1}


def _by_acquisition(frames: Frames) -> list[Frames]:
    """Those that cover the same ground are apart; ones that follow each other are one."""
    stacks: list[Frames] = []
    for part in _runs(frames, lambda frame: frame.acquisition or 0.0, 0.0):
        free = [stack for stack in stacks if not _overlap(stack, part)]
        # A later pass goes on with itself, rather than fill a gap in an earlier one.
        free.sort(key=lambda stack: bool(_depths(stack).min() < part[0].depth_mm < _depths(stack).max()))
        if free:
            free[0] += part
        else:
            stacks.append(part)
    return stacks


def _one_at_each_place(frames: Frames) -> Stack:
    places = [sorted(place, key=lambda frame: frame.order) for place in _places(frames)]
    kept = _first_pass(places)
    notes = []
    if len(kept) < len(frames):
        notes.append(f"Passed over {counted(len(frames) - len(kept), 'repeated slice')}.")
    times = [frame.trigger_ms for frame in kept if frame.trigger_ms is not None]
    if times and max(times) - min(times) > 4 * _OTHER_PHASE_MS and max(times) < _LONGEST_BEAT_MS:
        notes.append(
            f"The slices were taken from {min(times):.0f} to {max(times):.0f} ms into the heartbeat."
        )
    return Stack(kept, tuple(notes))


def _first_pass(places: list[Frames]) -> Frames:
    """Where only instance numbers tell passes apart, a later one does not fill the first one's gaps."""
    firsts = [place[0] for place in places]
    counts = np.array([len({frame.order for frame in place}) for place in places])
    is_full = counts == counts.max()
    if counts.max() == 1 or is_full.sum() < max(FEWEST_SLICES, len(places) / 2):
        return firsts
    depths, numbers = _depths(firsts), np.array([frame.order for frame in firsts])
    misses = np.abs(numbers - np.polyval(np.polyfit(depths[is_full], numbers[is_full], 1), depths))
    if (usual := misses[is_full].max()) > 1:
        return firsts
    return [frame for frame, miss in zip(firsts, misses, strict=True) if miss < usual + 0.5]
