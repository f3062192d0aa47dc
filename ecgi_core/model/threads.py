"""Sharing the processor's cores with the linear-algebra libraries, whose idle threads spin."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import TypeVar

import scipy.linalg  # noqa: F401 (its library must be loaded to be found)
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
_MOST_THREADS = 8
_libraries = cache(ThreadpoolController)
_taking_the_cores = threading.Lock()


def spare_the_cores() -> None:
    """For a program's start. SciPy brings a second library, whose threads would fight NumPy's for each
    core.
    """
    libraries = _libraries().select(user_api="blas").lib_controllers
    for library in libraries:
        if len(libraries) > 1 and "scipy" in Path(library.filepath).parent.name:
            library.set_num_threads(1)


def on_all_cores(work: Callable[[Item], None], items: Sequence[Item]) -> None:
    """For work that spends its time in NumPy. The first failure stops the rest."""
    if len(items) == 1:
        work(items[0])
        return
    with _taking_the_cores, _libraries().limit(limits=1, user_api="blas"):
        pool = ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1))
        try:
            list(pool.map(work, items))
        finally:
            pool.shutdown(cancel_futures=True)
