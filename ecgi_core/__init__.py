"""The science of ECGI Viewer.

The names in `__all__` are the public API, described in docs/api.md. Everything else is internal.
"""

from ecgi_core.findings import compare_maps, result_findings
from ecgi_core.intake import add_map, new_study, simulate_study
from ecgi_core.model import CancelledError, EcgiError, InputError, Progress, __version__
from ecgi_core.storage import anonymised, export_result, open_study, result_arrays, save_study
from ecgi_core.study import Study, map_names, prepare_beat, reconstruct, remove_map, rename_map

__all__ = [
    "CancelledError",
    "EcgiError",
    "InputError",
    "Progress",
    "Study",
    "__version__",
    "add_map",
    "anonymised",
    "compare_maps",
    "export_result",
    "map_names",
    "new_study",
    "open_study",
    "prepare_beat",
    "reconstruct",
    "remove_map",
    "rename_map",
    "result_arrays",
    "result_findings",
    "save_study",
    "simulate_study",
]
