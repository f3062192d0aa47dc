"""Copies of unsaved work, which outlast a crash and nothing else."""

import secrets
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from ecgi_core import EcgiError, Progress, save_study
from ecgi_core.io import remove_drafts
from ecgi_core.storage import SUFFIX
from ecgi_viewer.document.document import Document
from ecgi_viewer.document.jobs import Job
from ecgi_viewer.document.preferences import own_folder

PAUSE_MS = 5000
_LOCKING_S = 2.0
_PAUSE_PER_SAVE = 20
"""A large study waits longer, so that copying it takes at most this share of the time."""


@dataclass(frozen=True)
class Draft:
    """A copy, with the lock that says whether its window is still open."""

    path: Path
    lock: QLockFile

    @classmethod
    def claimed(cls, path: Path) -> "Draft | None":
        lock = QLockFile(str(path.with_suffix(".lock")))
        # By whether its process lives, however long ago that locked it.
        lock.setStaleLockTime(0)
        if _is_left_empty(path.with_suffix(".lock")):
            lock.removeStaleLockFile()
        return cls(path, lock) if lock.tryLock(0) else None

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()


def _is_left_empty(lock: Path) -> bool:
    """A kill or a power cut can leave a lock that names no process, which Qt would respect for ever."""
    try:
        status = lock.stat()
        return not lock.read_bytes().strip(b"\x00") and abs(time.time() - status.st_mtime) > _LOCKING_S
    except OSError:
        return False


def _folder() -> Path:
    return own_folder() / "recovery"


def _clear_leftovers() -> None:
    """The locks of processes that are gone and, unless another window may be writing one, partial copies."""
    claims = [Draft.claimed(lock.with_suffix(SUFFIX)) for lock in _folder().glob("*.lock")]
    if all(claims):
        remove_drafts(_folder(), older_than_s=0)
    for claim in filter(None, claims):
        claim.lock.unlock()


def orphaned_draft() -> Draft | None:
    """The latest that a crash left."""
    _clear_leftovers()
    paths = sorted(_folder().glob(f"*{SUFFIX}"), reverse=True)
    return next(filter(None, map(Draft.claimed, paths)), None)


class Recovery(QObject):
    announced = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._draft: Draft | None = None
        self._copying: Job | None = None
        self._copied: object = None
        self.pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self.pause.timeout.connect(self._copy)
        document.changed.connect(self._follow_study)

    def take_over(self, draft: Draft) -> None:
        """It stays on disk until the study that came from it is saved or given up."""
        self.discard()
        self._draft = draft

    def discard(self) -> None:
        self.pause.stop()
        self._copied = None
        if self._draft:
            self._draft.remove()

    def close(self) -> None:
        self.discard()
        if self._draft:
            self._draft.lock.unlock()

    def _follow_study(self) -> None:
        if not self._document.is_modified:
            self.discard()
        elif self._copied is not self._document.history.current and not self.pause.isActive():
            self.pause.start()

    def _copy(self) -> None:
        document = self._document
        if self._copying in document.jobs.running:
            self.pause.start()
            return
        if self._draft is None:
            with suppress(OSError):
                _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            self._draft = Draft.claimed(_folder() / f"{int(time.time())}-{secrets.token_hex(4)}{SUFFIX}")
        self._copied, study, draft = document.history.current, document.study, self._draft
        if draft is None:
            self.announced.emit(f"No recovery copy can be kept: {_folder()} cannot be written to.")
            return

        def write(_: Progress) -> float:
            start = time.monotonic()
            save_study(study, draft.path)
            return time.monotonic() - start

        def written(seconds: float) -> None:
            self.pause.setInterval(max(PAUSE_MS, round(1000 * _PAUSE_PER_SAVE * seconds)))
            self._follow_study()

        def failed(error: EcgiError) -> None:
            self.announced.emit(f"No recovery copy was kept. {error}")

        self._copying = document.jobs.start(
            "Keeping a recovery copy", write, written, failed, cancellable=False
        )
