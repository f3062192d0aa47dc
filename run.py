"""Sets up what is missing, then opens the simulated example, or with `test` runs every check.

    python run.py [FILE ...]
    python run.py test [PYTEST OPTIONS]

Standard library only: this runs before anything is installed.
"""

from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = TOOLS / ("python.exe" if os.name == "nt" else "python")
PINS = ROOT / "packaging" / "constraints.txt"
OLDEST_PYTHON = (3, 11)

# What Qt and VTK load from a Linux system, with Debian's package for each.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libGLX_mesa.so.0": "libglx-mesa0 libgl1-mesa-dri",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xinerama.so.0": "libxcb-xinerama0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def call(*command: str | Path, cwd: Path | None = ROOT) -> int:
    return subprocess.call([str(word) for word in command], cwd=cwd)


def has_display() -> bool:
    return not sys.platform.startswith("linux") or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY")
    )


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_from_system(*, testing: bool) -> dict[str, str]:
    """What is missing, with Debian's packages for it."""
    if not sys.platform.startswith("linux"):
        return {}
    missing = {library: packages for library, packages in LIBRARIES.items() if not loads(library)}
    if not any(Path("/usr/share/fonts").rglob("*.[ot]tf")):
        missing["a font"] = "fonts-dejavu-core"
    if testing and not has_display() and not shutil.which("Xvfb"):
        missing["Xvfb"] = "xvfb"
    if not PYTHON.exists() and importlib.util.find_spec("ensurepip") is None:
        missing["Python's venv module"] = f"python3.{sys.version_info.minor}-venv"
    return missing


def install_system_packages(missing: dict[str, str]) -> None:
    """Only on Debian and its kin. The launcher goes on in any case: not every task needs them all."""
    packages = " ".join(missing.values()).split()
    if not (shutil.which("apt-get") and Path("/etc/debian_version").exists()):
        say(f"This system lacks: {', '.join(missing)}. Install them with its package manager.")
        return
    by_hand = f"To install them yourself: sudo apt-get install {' '.join(packages)}"
    say(f"ECGI Viewer needs these system packages: {' '.join(packages)}")
    attended = sys.stdin is not None and sys.stdin.isatty() and not os.environ.get("CI")
    if attended and input("Install them now? [Y/n] ").strip().lower() not in ("", "y", "yes"):
        say(by_hand)
        return
    as_root = [] if os.geteuid() == 0 else ["sudo"] if attended else ["sudo", "-n"]
    if as_root and not shutil.which("sudo"):
        say(by_hand)
        return
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    call(*apt, "update")
    if call(*apt, "install", "-y", "--no-install-recommends", *packages):
        say(f"They could not be installed. {by_hand}")


def install_project(*, testing: bool) -> None:
    """Make .venv, or bring it up to date when the project's requirements or its folder have changed."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + PINS.read_bytes() + os.fsencode(ROOT)
    wanted = hashlib.sha256(recipe).hexdigest()
    stamp = VENV / "installed.txt"
    installed = stamp.read_text() if stamp.exists() and PYTHON.exists() else ""
    if installed != f"{wanted} dev" and (testing or installed != wanted):
        say("Installing into .venv. The first time this takes a few minutes.")
        if call(sys.executable, "-m", "venv", VENV):
            raise SystemExit("Could not make .venv. Check that Python's venv module is installed.")
        pip = [
            str(PYTHON),
            "-m",
            "pip",
            "install",
            "--quiet",
            "--compile",
            "--editable",
            ".[dev]" if testing else ".",
        ]
        if call(*pip, "--constraint", PINS.relative_to(ROOT)):
            say("The tested versions could not be installed here. Trying the newest ones that fit.")
            if call(*pip):
                raise SystemExit("The installation failed; pip's messages are above.")
        stamp.write_text(f"{wanted} dev" if testing else wanted)
    call(PYTHON, "-m", "compileall", "-q", "ecgi_core", "app", "resources")


def run_checks(pytest_options: list[str]) -> int:
    if not pytest_options and shutil.which("Xvfb"):
        # A worker for each core, each with its own display and with no threads to fight the others'.
        pytest_options = ["-n", str(min(4, os.cpu_count() or 1)), "--dist", "worksteal"]
        os.environ.update(OPENBLAS_NUM_THREADS="1", LP_NUM_THREADS="0")
    checks: dict[str, list[str | Path]] = {
        "ruff check": [PYTHON, "-m", "ruff", "check", "."],
        "ruff format": [PYTHON, "-m", "ruff", "format", "--check", "."],
        "mypy": [PYTHON, "-m", "mypy"],
        "import-linter": [TOOLS / "lint-imports"],
        "pytest": [PYTHON, "-m", "pytest", *pytest_options],
    }
    failed = []
    for name, command in checks.items():
        say(f"== {name}")
        if call(*command):
            failed.append(name)
    if failed:
        say(f"Failed: {', '.join(failed)}")
    return 1 if failed else 0


def open_window(files: list[str]) -> int:
    if has_display() or files:
        return call(PYTHON, "-m", "ecgi_viewer", *(files or ["--example"]), cwd=None)
    picture = ROOT / "example.png"
    say(
        f"There is no display, so the window cannot open. Writing the example's picture to {picture} instead."
    )
    return call(PYTHON, "-m", "ecgi_viewer.report.example", picture)


def main(words: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        raise SystemExit(f"ECGI Viewer needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if words[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = words[:1] == ["test"]
    missing = missing_from_system(testing=testing)
    if missing:
        install_system_packages(missing)
    install_project(testing=testing)
    return run_checks(words[1:]) if testing else open_window(words)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
