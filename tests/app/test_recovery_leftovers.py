import os

import pytest

from ecgi_viewer.document import recovery


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(recovery, "own_folder", lambda: tmp_path)
    (tmp_path / "recovery").mkdir()
    (tmp_path / "recovery" / ".ecgi-0123456789ab.part").write_bytes(b"half a study")
    return tmp_path / "recovery"


def test_an_empty_lock_hides_no_copy_and_what_a_kill_left_is_cleared(folder):
    for name in ("1-a.ecgi", "1-a.lock", "2-b.lock"):
        (folder / name).touch()
        os.utime(folder / name, (0, 0))
    draft = recovery.orphaned_draft()
    assert draft.path.name == "1-a.ecgi"
    draft.lock.unlock()
    assert [path.name for path in folder.iterdir()] == ["1-a.ecgi"]


def test_an_open_windows_files_are_left_alone(folder):
    held = recovery.Draft.claimed(folder / "1-a.ecgi")
    held.path.touch()
    before = set(folder.iterdir())
    assert recovery.orphaned_draft() is None
    assert set(folder.iterdir()) == before
    held.lock.unlock()
