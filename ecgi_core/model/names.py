"""How electrode and channel names are compared."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Two names mean the same lead when they differ only in letter case and spaces."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def repeated_names(names: Sequence[str]) -> list[str]:
    """Each name that occurs more than once, as first spelled."""
    counts = Counter(name_key(name) for name in names)
    return [name for name in names if counts.pop(name_key(name), 0) > 1]
