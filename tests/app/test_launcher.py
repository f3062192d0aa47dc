import io

import pytest

import run


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def commands(monkeypatch):
    """What the launcher would have run, as root on Debian."""
    made = []
    monkeypatch.setattr(run, "call", lambda *words, **_: made.append(" ".join(map(str, words))) or 0)
    monkeypatch.setattr(run.shutil, "which", lambda name: f"/usr/bin/{name}")
    monkeypatch.setattr(run.Path, "exists", lambda _: True)
    monkeypatch.setattr(run.os, "geteuid", lambda: 0, raising=False)
    monkeypatch.delenv("CI", raising=False)
    return made


@pytest.mark.parametrize(
    ("stdin", "installs"), [(io.StringIO(), True), (Terminal("y\n"), True), (Terminal("n\n"), False)]
)
def test_missing_libraries_are_installed_unless_a_person_declines(commands, monkeypatch, stdin, installs):
    monkeypatch.setattr(run.sys, "stdin", stdin)
    run.install_system_packages({"libEGL.so.1": "libegl1"})
    assert any(" install " in command and command.endswith("libegl1") for command in commands) == installs


def test_elsewhere_they_are_only_named(commands, monkeypatch, capsys):
    monkeypatch.setattr(run.shutil, "which", lambda _: None)
    run.install_system_packages({"libEGL.so.1": "libegl1"})
    assert not commands
    assert "lacks: libEGL.so.1" in capsys.readouterr().err


def test_with_no_display_the_picture_is_written(commands, monkeypatch, capsys):
    monkeypatch.setattr(run, "has_display", lambda: False)
    run.open_window([])
    assert "There is no display" in capsys.readouterr().err
    assert "ecgi_viewer.report.example" in commands[0]


def test_one_failing_check_fails_the_run(monkeypatch):
    monkeypatch.setattr(run, "call", lambda *words: "mypy" in words)
    assert run.run_checks([]) == 1
