"""The science of ECGI Viewer.

The names in `__all__` are the public API, described in docs/api.md. Everything else is internal.
"""

from ecgi_core.intake.examples import simulate_study
from ecgi_core.intake.inputs import new_study
from ecgi_core.model.errors import CancelledError, EcgiError, InputError
from ecgi_core.model.progress import Progress
from ecgi_core.model.version import __version__
from ecgi_core.storage.anonymity import anonymised
from ecgi_core.storage.export import export_result, result_arrays
from ecgi_core.storage.file import open_study, save_study
from ecgi_core.study.edits.beat import prepare_beat
from ecgi_core.study.methods import reconstruct
from ecgi_core.study.study import Study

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
