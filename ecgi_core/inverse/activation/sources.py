"""Where waves can start, and the waves that several starts make together."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.anatomy import Muscle
from ecgi_core.geometry import spread_out
from ecgi_core.inverse.activation.paths import Paths, Speeds
from ecgi_core.model import LEFT, RIGHT, SILENT, Floats, Indices, Progress, Ventricles

FOCUS_COUNT = 500
"""Some 11 mm apart on each wall. An origin is a weighted mean of them, and so is finer."""
_WALLS_APART_MM = 8.0
"""Added between walls when the foci are spread, so that both faces of a thin wall get their own."""
# A focal wave may stay in the muscle, or enter the fast lining of the cavities. All between are tried too.
# Both sets of speeds are judgements.
_IN_MUSCLE = Speeds(0.9, 0.9, through=0.75, lengthwise=0.85)
_IN_LINING = Speeds(2.4, 2.4, through=0.65, lengthwise=0.77)
LININGS = 3
# A bundle's wave is in the Purkinje fibres of its own side only. Measured sinus beats (LUDB's odd records)
# ask for both a slow and a quick network, and for a slower one on the right.
_FROM_BUNDLE = {
    LEFT: (Speeds(1.6, 1.0, 0.8, 0.9), Speeds(2.7, 1.2, 0.6, 0.9)),
    RIGHT: (Speeds(1.0, 1.2, 0.8, 0.9), Speeds(1.2, 2.2, 0.6, 0.9)),
}
_EXIT_REACH_MM, _EXITS_EACH = 27.0, 14
"""How far from its usual place an exit is sought, and at how many nodes. Judgements."""


@dataclass(frozen=True)
class Exit:
    """Where the conduction system first excites muscle (Durrer et al. 1970)."""

    wall: int
    depth: float
    """From the base, 0, to the apex, 1."""
    angle_deg: float
    """Round its cavity, from the left ventricle's lateral side toward the anterior."""


EXITS = (
    Exit(LEFT, 0.5, 180),  # the middle of the septum
    Exit(LEFT, 0.35, 95),  # high on the anterior wall, beside the septum
    Exit(LEFT, 0.6, 260),  # on the inferior wall, beside the septum
    Exit(RIGHT, 0.65, 10),  # low on the septum
    Exit(RIGHT, 0.6, 140),  # the foot of the anterior papillary muscle
)
ANY_FOCUS, LEFT_FOCUS, RIGHT_FOCUS = range(3)
EXIT_SLOTS = tuple(range(3, 3 + len(EXITS)))


@dataclass(frozen=True, eq=False)
class Recipes:
    """Waves × slots: a focus anywhere, one on the left free wall, one in the right ventricle, and the
    `EXITS`.
    """

    rows: Indices
    """Of `Sources.travel_mm`."""
    delays_mm: Floats
    """Infinite where a slot is not used."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Indices | slice) -> "Recipes":
        return Recipes(self.rows[chosen], self.delays_mm[chosen])

    def __add__(self, other: "Recipes") -> "Recipes":
        return Recipes(np.vstack([self.rows, other.rows]), np.vstack([self.delays_mm, other.delays_mm]))


@dataclass(frozen=True, eq=False)
class Sources:
    travel_mm: Floats
    """Rows × nodes. First every focus for each of the `LININGS`, slowest first; then the exits' places."""
    nodes: Indices
    """Where each row starts."""
    slot_rows: tuple[Indices, ...]
    """For each slot, the rows that it may take. A focus's are those of the slowest lining."""

    @classmethod
    def of(cls, muscle: Muscle, progress: Progress = SILENT) -> "Sources":
        ventricles, paths = muscle.at_nodes, Paths(muscle)
        places = np.column_stack([ventricles.mesh.vertices_mm, _WALLS_APART_MM * np.eye(3)[ventricles.walls]])
        foci = np.array(spread_out(places, FOCUS_COUNT))
        slow = paths.from_nodes(foci, _IN_MUSCLE)
        progress.report(0.45)
        fast = paths.from_nodes(foci, _IN_LINING)
        progress.report(0.9)
        tables: list[Floats] = [
            slow + np.float32(share) * (fast - slow) for share in np.linspace(0, 1, LININGS)
        ]
        exits = [_nodes_near(ventricles, each) for each in EXITS]
        for near, each in zip(exits, EXITS, strict=True):
            tables += [paths.from_nodes(near, speeds) for speeds in _FROM_BUNDLE[each.wall]]
        exits = [np.tile(near, 2) for near in exits]
        nodes = np.concatenate([np.tile(foci, LININGS), *exits])
        first_rows = LININGS * FOCUS_COUNT + np.cumsum([0, *map(len, exits)])
        on_right = ventricles.chambers[foci] == RIGHT
        focus_rows = (
            np.arange(FOCUS_COUNT),
            np.flatnonzero(~on_right & ~ventricles.in_septum[foci]),
            np.flatnonzero(on_right),
        )
        return cls(np.vstack(tables), nodes, (*focus_rows, *map(np.arange, first_rows[:-1], first_rows[1:])))

    def arrivals_mm(self, recipes: Recipes) -> Floats:
        """Waves × nodes, from each wave's first start: a node is excited by whichever front is first."""
        delays = (recipes.delays_mm - recipes.delays_mm.min(axis=1, keepdims=True)).astype(np.float32)
        arrivals = np.full((len(recipes), self.travel_mm.shape[1]), np.inf, np.float32)
        for slot in np.flatnonzero(np.isfinite(delays).any(axis=0)):
            np.minimum(arrivals, self.travel_mm[recipes.rows[:, slot]] + delays[:, slot, None], out=arrivals)
        return arrivals


def _nodes_near(ventricles: Ventricles, exit_: Exit) -> Indices:
    """Spread over the area in which that exit lies in one heart or another, the usual place first."""
    nodes = np.flatnonzero(ventricles.walls == exit_.wall)
    points = ventricles.mesh.vertices_mm[nodes]
    local, off_level_mm = (
        ventricles.local_mm(points),
        ventricles.length_mm * (ventricles.depth(points) - exit_.depth),
    )
    across = local[:, :2] - local[np.argsort(np.abs(off_level_mm))[: len(nodes) // 6], :2].mean(axis=0)
    way = np.array([np.cos(np.radians(exit_.angle_deg)), np.sin(np.radians(exit_.angle_deg))])
    off_way_mm = np.linalg.norm(across - np.outer((across @ way).clip(min=0), way), axis=1)
    distances = np.linalg.norm(points - points[np.hypot(off_level_mm, off_way_mm).argmin()], axis=1)
    near = np.argsort(distances)[: np.count_nonzero(distances < _EXIT_REACH_MM)]
    return nodes[near[spread_out(points[near], _EXITS_EACH)]]
