import errno
import os
import stat
import sys

import pytest

from ecgi_core import InputError
from ecgi_core.io import replacing


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


def refusing(code):
    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    return refuse


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_a_draft_is_private_and_the_file_gets_the_usual_or_its_old_mode(tmp_path):
    (usual := tmp_path / "usual").touch()
    path = tmp_path / "a"
    for expected in (mode_of(usual), 0o640):
        with replacing(path):
            assert [mode_of(draft) for draft in tmp_path.glob(".*")] == [0o600]
        assert mode_of(path) == expected
        path.chmod(0o640)


@pytest.mark.parametrize(("call", "code"), [("chmod", errno.EPERM), ("fsync", errno.EINVAL)])
def test_saving_on_a_share_that_lacks_a_call(tmp_path, monkeypatch, call, code):
    monkeypatch.setattr(os, call, refusing(code))
    for content in (b"old", b"new"):
        with replacing(tmp_path / "a") as file:
            file.write(content)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_disk_that_fails_to_flush_keeps_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "a").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", refusing(errno.EIO))
    with pytest.raises(InputError, match="Could not write"), replacing(tmp_path / "a") as file:
        file.write(b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_only_our_own_abandoned_drafts_are_cleared_away(tmp_path):
    abandoned, in_use, foreign = ".ecgi-0123456789ab.part", ".ecgi-ba9876543210.part", ".download.part"
    for name in (abandoned, in_use, foreign):
        (tmp_path / name).touch()
    for name in (abandoned, foreign):
        os.utime(tmp_path / name, (0, 0))
    with replacing(tmp_path / "a"):
        pass
    assert {path.name for path in tmp_path.iterdir()} == {"a", in_use, foreign}
