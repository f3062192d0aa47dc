"""The command line's grammar and its exit codes."""

import argparse
import io
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ecgi_core import EcgiError, __version__
from ecgi_core.study.examples import DEFAULT_SCENARIO, SCENARIOS
from ecgi_core.study.methods import DEFAULT_METHOD, METHODS
from ecgi_viewer.cli import commands

BAD_INPUT = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"ecgi: {message}. See “{self.prog} --help”.\n")


def _window(text: str) -> tuple[float, float]:
    try:
        start, stop = map(float, text.split(":"))
    except ValueError:
        start = stop = math.nan
    if not start < stop:
        raise argparse.ArgumentTypeError(f"“{text}” is not START:STOP in ms with START first, such as 80:160")
    return start, stop


def _add_ecg_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what an ECG file may lack")
    group.add_argument("--rate", dest="rate_hz", type=float, metavar="HZ", help="the sampling rate")
    group.add_argument("--unit", help="V, mV, uV or nV")


def _add_geometry_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what a geometry file may lack")
    group.add_argument("--length-unit", metavar="UNIT", help="mm, cm or m")
    group.add_argument("--axes", help="where x, y and z point, such as LPS (the default) or RAS")


def _parser() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = _Parser(
        prog="ecgi",
        usage="ecgi [FILE ...] | ecgi --example | ecgi COMMAND ...",
        description="Electrocardiographic imaging, for research use. With no command, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"ecgi {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog="ecgi")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        subparser.set_defaults(run=getattr(commands, name))
        return subparser

    info = command("info", "say how a file or folder is read, and what had to be assumed")
    info.add_argument("file", type=Path, metavar="FILE")
    info.add_argument("--json", action="store_true", help="print JSON")
    _add_ecg_options(info)
    _add_geometry_options(info)

    new = command("new", "make a study from files")
    new.add_argument("study", type=Path, metavar="STUDY")
    new.add_argument("--ecg", type=Path, metavar="F", required=True, help="the recording")
    new.add_argument("--torso", type=Path, metavar="F", help="the skin, as a closed mesh")
    new.add_argument("--heart", type=Path, metavar="F", help="the heart's surface, as a closed mesh")
    new.add_argument("--electrodes", type=Path, metavar="F", help="their names and positions")
    _add_ecg_options(new)
    _add_geometry_options(new)

    simulate = command("simulate", "make a simulated study")
    simulate.add_argument("study", type=Path, metavar="STUDY")
    simulate.add_argument("--scenario", choices=SCENARIOS, default=DEFAULT_SCENARIO)

    reconstruct = command("reconstruct", "add a method's result to a study")
    reconstruct.add_argument("study", type=Path, metavar="STUDY")
    reconstruct.add_argument("--method", choices=METHODS, default=DEFAULT_METHOD)
    reconstruct.add_argument("--window", type=_window, metavar="START:STOP", help="in ms, STOP excluded")
    reconstruct.add_argument("--order", type=int, choices=(0, 1, 2), help="Tikhonov's order (default 1)")

    export = command("export", "write a result as .npz, .mat, .vtp or .csv")
    export.add_argument("study", type=Path, metavar="STUDY")
    export.add_argument("out", type=Path, metavar="OUT")
    export.add_argument("--method", choices=METHODS)
    return parser, list(subparsers.choices)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    parser, names = _parser()
    try:
        if not words or words == ["--example"] or (words[0] not in names and _names_a_file(words[0])):
            return commands.window(words)
        arguments = parser.parse_args(words)
        arguments.run(arguments)
    except EcgiError as error:
        commands.say(f"ecgi: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _names_a_file(word: str) -> bool:
    """As against an option, or a mistyped command."""
    path = Path(word)
    return not word.startswith("-") and (path.exists() or bool(path.suffix) or len(path.parts) > 1)
