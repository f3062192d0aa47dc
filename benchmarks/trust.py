"""How often the confidence tells the truth, and how the error grows as the inputs worsen."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from benchmarks.cases import beats_of, surface_result
from ecgi_core import InputError, Study
from ecgi_core.anatomy.generated import HEART_AXES, generated_heart, generated_torso
from ecgi_core.geometry.locate import contains, distances_to, nearest_on, spread_out
from ecgi_core.inverse.problem import ESTIMATED, IMAGED, Tolerances
from ecgi_core.model.anatomy import HAND, MESH, Anatomy
from ecgi_core.model.arrays import Floats, unit_vectors
from ecgi_core.model.electrodes import Electrodes
from ecgi_core.model.results import SurfaceResult
from ecgi_core.model.signals import Recording
from ecgi_core.model.surface import Surface
from ecgi_core.simulate.beats import Chest, Template
from ecgi_core.simulate.rhythms import AVERAGED_NOISE_MV
from ecgi_core.study.edits.beat import prepared

_ONSET_MS, _DURATION_MS = 30.0, 260


@cache
def _beats(count: int) -> list[Template]:
    """From anywhere on the outer wall."""
    chest, random, beats = Chest.wearing(), np.random.default_rng(1), list[Template]()
    while len(beats) < count:
        with suppress(InputError):
            beats.append(chest.focal(unit_vectors(random.normal(size=3)), None, _ONSET_MS, _DURATION_MS))
    return beats


@dataclass(frozen=True)
class Trial:
    """How the study that inverts a beat differs from the chest that made it, besides its coarser meshes."""

    errors: Tolerances = IMAGED
    noise_mv: float = AVERAGED_NOISE_MV
    electrodes: int = 128

    def run(
        self, chests: int, beats_each: int, *, confident: bool = False
    ) -> Iterator[tuple[float, SurfaceResult, Floats]]:
        """For each beat: the origin's error, the result, and how likely it makes the true site."""
        random, vest = np.random.default_rng(2), Chest.wearing().electrodes
        torso, model, used = (
            generated_torso(800),
            generated_heart(500),
            spread_out(vest.positions_mm, self.electrodes),
        )
        names = tuple(vest.names[at] for at in used)
        beats = _beats(min(50, chests * beats_each))
        for chest in range(chests):
            shift = random.normal(0, self.errors.heart_mm, 3)
            while not contains(torso, model.vertices_mm + 1.2 * shift).all():
                shift = random.normal(0, self.errors.heart_mm, 3)
            slipped = vest.positions_mm[used] + random.normal(0, self.errors.electrode_mm, (len(used), 3))
            study = Study(
                anatomy=Anatomy(heart_from=HAND if self.errors == ESTIMATED else MESH),
                torso=torso,
                heart=Surface(model.vertices_mm + shift, model.triangles),
                axes=replace(HEART_AXES, centre_mm=HEART_AXES.centre_mm + shift),
                electrodes=Electrodes(names, nearest_on(torso, slipped).positions_mm),
            )
            for number in range(chest * beats_each, (chest + 1) * beats_each):
                beat = beats[number % len(beats)]
                leads = beat.leads_mv[used] + random.normal(0, self.noise_mv, (len(used), _DURATION_MS))
                result = surface_result(
                    prepared(study.with_map(recording=Recording(names, 1000, leads))), confident=confident
                )
                at_site = nearest_on(model, beat.truth.origin_mm[None]).mixing
                density = (
                    at_site @ result.confidence.origin_density if result.confidence else np.full(1, np.nan)
                )
                # The site is a place on the heart, and so moves with the model of it.
                yield float(np.linalg.norm(result.origin_mm - shift - beat.truth.origin_mm)), result, density


def simulated_coverage(errors: Tolerances = IMAGED, chests: int = 20) -> tuple[float, float, float]:
    """Of ten beats a chest: the shares within the radius and within the drawn region, and the median
    radius.
    """
    table = np.array(
        [
            (error_mm, result.confidence.origin_radius_mm, density[0])
            for error_mm, result, density in Trial(errors).run(chests, 10, confident=True)
            if result.confidence
        ]
    )
    return (
        float((table[:, 0] <= table[:, 1]).mean()),
        float((table[:, 2] >= 1).mean()),
        float(np.median(table[:, 1])),
    )


def paced_coverage() -> tuple[int, float]:
    """How many of the real beats' sites lie within the radius, and its median."""
    held, radii = 0, []
    for study, truth in beats_of("paced"):
        result = surface_result(study, confident=True)
        assert result.confidence is not None
        radii.append(result.confidence.origin_radius_mm)
        held += bool(np.linalg.norm(result.origin_mm - truth["pacing_mm"]) <= radii[-1])
    return held, float(np.median(radii))


def with_swapped(study: Study, first: int, second: int) -> Study:
    assert study.electrodes is not None
    positions = study.electrodes.positions_mm.copy()
    positions[[first, second]] = positions[[second, first]]
    return replace(study, electrodes=replace(study.electrodes, positions_mm=positions)).with_map(results={})


def swap_trials(count: int) -> tuple[int, tuple[str, ...]]:
    """On `tank-cage`, the electrodes nearest the heart, each swapped with its neighbour: how many pairs
    are named; and what is flagged with no swap."""
    study = beats_of("tank-cage")[0][0]
    assert study.electrodes is not None
    assert study.heart is not None
    positions, names = study.electrodes.positions_mm, study.electrodes.names

    def suspects(of_study: Study) -> tuple[str, ...]:
        confidence = surface_result(of_study, confident=True).confidence
        return confidence.suspects if confidence else ()

    nearest = np.argsort(distances_to(study.heart, positions))[:count]
    pairs = [(int(at), int(np.linalg.norm(positions - positions[at], axis=1).argsort()[1])) for at in nearest]
    return sum(
        set(suspects(with_swapped(study, *pair))) == {names[at] for at in pair} for pair in pairs
    ), suspects(study)
