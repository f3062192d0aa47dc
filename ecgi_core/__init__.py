"""The science of ECGI Viewer.

The names in `__all__` are the public API, described in docs/api.md. Everything else is internal.
"""

from ecgi_core.intake import new_study, simulate_study
from ecgi_core.model import CancelledError, EcgiError, InputError, Progress, __version__
from ecgi_core.storage import anonymised, export_result, open_study, result_arrays, save_study
from ecgi_core.study import Study, prepare_beat, reconstruct

__all__ = [
    "CancelledError",
    "EcgiError",
    "InputError",
    "Progress",
    "Study",
    "__version__",
    "anonymised",
    "export_result",
    "new_study",
    "open_study",
    "prepare_beat",
    "reconstruct",
    "result_arrays",
    "save_study",
    "simulate_study",
]
