"""Timing and memory, for ratios within one run."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence

import numpy as np

from ecgi_core.model.memo import Memo

DENSE_SOLVE = "One `solve`, 2,850 × 1,330"


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def dense_solve_seconds() -> float:
    random = np.random.default_rng(0)
    matrix, sides = random.normal(size=(2850, 2850)), random.normal(size=(2850, 1330))
    return best_seconds(lambda: np.linalg.solve(matrix, sides))


def in_turns(works: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """The best time of each, so that all meet the same state of the machine."""
    rounds = [[best_seconds(work, 1) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def peak_bytes(work: Callable[[], object]) -> int:
    """The most that Python and NumPy hold at once during the work, beyond what they held before."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def forget_everything() -> None:
    """Empties every cache in the core."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("ecgi_core.") else ():
            if isinstance(value, Memo):
                value.clear()
            elif (
                hasattr(value, "cache_clear")
                and ".simulate." not in name
                and "generated" not in value.__module__
            ):
                value.cache_clear()


def from_nothing(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        forget_everything()
        times.append(best_seconds(work, 1))
    return min(times)


def command_seconds(*words: object, repeats: int = 3) -> float:
    """Of a new Python."""
    command = [sys.executable, *map(str, words)]
    return best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), repeats)
