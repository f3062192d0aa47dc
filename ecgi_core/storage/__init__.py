"""The study file, its migrations, anonymous copies and exports."""

from ecgi_core.storage.anonymity.copying import TypedText, anonymised, has_typed_name, typed_texts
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
    "TypedText",
    "anonymised",
    "export_result",
    "has_typed_name",
    "holds_study",
    "open_study",
    "result_arrays",
    "save_over",
    "save_study",
    "stamp_of",
    "typed_texts",
]
