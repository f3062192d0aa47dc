"""Writing a file so that a failure leaves the old one whole and no partial one behind."""

import errno
import os
import secrets
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ecgi_core.model import InputError

FilePath = str | os.PathLike[str]

_DRAFTS = f".ecgi-{'[0-9a-f]' * 12}.part"
_ABANDONED_S = 3600.0
_PRIVATE = 0o600
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP)


def remove_drafts(folder: Path, older_than_s: float = _ABANDONED_S) -> None:
    """The partial files that a killed process left."""
    with suppress(OSError):
        for draft in folder.glob(_DRAFTS):
            with suppress(OSError):
                if max(time.time() - draft.stat().st_mtime, 0) >= older_than_s:
                    draft.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".ecgi-{secrets.token_hex(6)}.part"


def _final_mode(target: Path) -> int:
    """The old file's, or what a new one gets there. Asking for the umask would change it for all threads."""
    if target.is_file():
        return stat.S_IMODE(target.stat().st_mode)
    probe = _draft_in(target.parent)
    probe.touch(exist_ok=False)
    try:
        return stat.S_IMODE(probe.stat().st_mode)
    finally:
        with suppress(OSError):
            probe.unlink()


def _flush_to_disk(file: BinaryIO) -> None:
    file.flush()
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of `path` once it is complete and on disk.

    Until then only its owner can read it, since a kill leaves it behind.
    """
    target = path.resolve()
    draft = _draft_in(target.parent)
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "it is a folder")
        # Renaming over a file would succeed even where writing to it is forbidden.
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        remove_drafts(target.parent)
        mode = _final_mode(target)
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, _PRIVATE)) as file:
            yield file
            _flush_to_disk(file)
        draft.replace(target)
        # Many shares and memory sticks have no modes to set.
        with suppress(OSError):
            target.chmod(mode)
    except OSError as error:
        cause = (
            "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror or error
        )
        raise InputError(f"Could not write {path}: {cause}. Choose another place.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
