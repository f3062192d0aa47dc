"""The study file, its migrations, anonymous copies and exports."""

from ecgi_core.storage.anonymity import anonymised
from ecgi_core.storage.export import export_result, result_arrays
from ecgi_core.storage.file import (
    SUFFIX,
    ChangedOnDiskError,
    holds_study,
    open_study,
    save_over,
    save_study,
    stamp_of,
)

__all__ = [
    "SUFFIX",
    "ChangedOnDiskError",
    "anonymised",
    "export_result",
    "holds_study",
    "open_study",
    "result_arrays",
    "save_over",
    "save_study",
    "stamp_of",
]
