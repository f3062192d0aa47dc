"""The tables of docs/validation.md on human chests."""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

import ecgi_core
from benchmarks.cases import case_study
from benchmarks.chests import (
    CHESTS,
    HEADINGS,
    KIT_WALLS,
    ChestScores,
    chest_scores,
    chest_study,
    score_of,
    shuffled,
    truth_of,
    wave_of,
)
from benchmarks.tables import print_table
from benchmarks.voxel_chest import KINDS, voxel_chest
from ecgi_core.geometry.locate import spread_out

_HEARTS = {"ventricles.ply": "Ventricles", "heart.ply": "Outer wall"}
_BEATS = range(1, 25)


def voxel_scores(*, hollow: bool, method: str = "activation") -> ChestScores:
    chest, rows = voxel_chest(), []
    for number in range(len(_BEATS)):
        beat = chest.beat("focus", number, hollow=hollow)
        found = ecgi_core.result_arrays(ecgi_core.reconstruct(beat.study, method))
        nearest = KDTree(chest.study.problem.heart.vertices_mm).query(found["heart_vertices_mm"])[1]
        rows.append(score_of(found, beat.foci_mm[0], beat.activation_ms[nearest]))
    return ChestScores.of(rows)


def print_origins(method: str, hearts: dict[str, str]) -> None:
    rows = []
    for heart, given in hearts.items():
        rows += [[f"`{case}`", given, *chest_scores(case, heart, method).cells()] for case in CHESTS]
        rows.append(
            ["Voxel chest", given, *voxel_scores(hollow=heart == "ventricles.ply", method=method).cells()]
        )
        rows.append(
            ["`septumcenter`", given, *chest_scores("kit-beats", heart, method, ("septumcenter",)).cells()]
        )
    print_table([f"`{method}`", "Given", *HEADINGS], rows)


def fewer_electrodes(count: int) -> ChestScores:
    rows = []
    for case in CHESTS:
        for number in _BEATS:
            study, truth = chest_study(case, f"beat{number}"), truth_of(case, f"beat{number}")
            assert study.electrodes is not None
            kept = spread_out(study.electrodes.positions_mm, count)
            off = tuple(name for at, name in enumerate(study.electrodes.names) if at not in kept)
            study = ecgi_core.reconstruct(
                replace(study, electrodes=replace(study.electrodes, off=off)), "activation"
            )
            rows.append(
                score_of(
                    ecgi_core.result_arrays(study), truth["pacing_mm"], truth["ventricles_activation_ms"]
                )
            )
    return ChestScores.of(rows)


def print_less_known() -> None:
    rows = [[f"Both chests, {count} electrodes", *fewer_electrodes(count).cells()] for count in (32, 16)]
    rows += [[f"`{case}`, no heart given", *chest_scores(case, None).cells()] for case in CHESTS]
    print_table(["`activation`", *HEADINGS], rows)


def print_kinds() -> None:
    rows = []
    for kind in KINDS[1:]:
        rows.append([f"`{kind}`"])
        for hollow in (True, False):
            beats = [
                voxel_chest().beat(kind, number, hollow=hollow)
                for number in range(100, 112 if kind in KINDS[:3] else 103)
            ]
            waves = [wave_of(beat.study) for beat in beats]
            counts = ", ".join(
                f"{count} `{name}`"
                for name, count in Counter(each.explanation for each in waves).most_common()
            )
            errors = [
                (np.linalg.norm(beat.foci_mm - origin.position_mm, axis=1).min(), origin.radius_mm)
                for beat, wave in zip(beats, waves, strict=True)
                for origin in wave.origins * bool(len(beat.foci_mm))
            ]
            if errors:
                off_mm, radii_mm = np.array(errors).T
                counts += f"; {off_mm.mean():.0f} mm off, {(off_mm <= radii_mm).sum()} of {len(errors)} held"
            rows[-1].append(counts)
    print_table(["Voxel chest", "Found with the ventricles", "Found with the outer wall"], rows)


def print_names() -> None:
    waves = {f"`{record}`": wave_of(chest_study("kit-beats", record)) for record in KIT_WALLS}
    waves |= {f"`{case}`, measured": wave_of(case_study(case)) for case in ("human-normal", "human-infarct")}
    waves["`chest-a`, shuffled"] = wave_of(shuffled(chest_study("chest-a", "beat1"), 0))
    print_table(
        ["Beat", "Explanation", "Origin", "Fit"],
        [
            [
                name,
                f"`{wave.explanation}`",
                wave.origins[0].name if wave.origins else "None",
                f"{wave.fit:.2f}",
            ]
            for name, wave in waves.items()
        ],
    )


def print_all() -> None:
    print_origins("activation", _HEARTS)
    print_names()
    print_kinds()
    print_less_known()
    print_origins("potentials", {"heart.ply": "Outer wall"})
