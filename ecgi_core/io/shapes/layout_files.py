"""Electrode layouts as JSON, and electrode positions as CSV."""

import csv
import io
import json
import re
from importlib.resources import files
from pathlib import Path

import numpy as np

from ecgi_core.io.atomic import replacing
from ecgi_core.io.containers.table import as_text
from ecgi_core.io.containers.text import decode
from ecgi_core.io.reading import Remarks
from ecgi_core.model import CHANNELS, Electrodes, InputError, Layout, belts

_BUILT_IN = files("ecgi_resources") / "layouts"


def built_in_layouts() -> dict[str, Layout]:
    """By name, the largest first."""
    found = {
        file.name.removesuffix(".json"): _parsed(file.read_bytes(), file.name) for file in _BUILT_IN.iterdir()
    }
    return dict(sorted(found.items(), key=lambda item: -len(item[1].names)))


def layout_named(name: str) -> Layout:
    """A built-in one, ROWSxCOLUMNS, or the path of a layout file."""
    key, known = re.sub(r"\s*[×*]\s*|\s+x\s+", "x", name.strip().casefold()), built_in_layouts()
    if key in known:
        return known[key]
    if size := re.fullmatch(r"(\d{1,4})x(\d{1,4})", key):
        return belts(int(size[1]), int(size[2]))
    if not Path(name).is_file():
        raise InputError(
            f"There is no layout “{name}”. Choose from {', '.join(known)}, ROWSxCOLUMNS, or a layout file."
        )
    return _parsed(Path(name).read_bytes(), Path(name).name)


def _parsed(raw: bytes, file_name: str) -> Layout:
    try:
        data = json.loads(decode(raw, Remarks()))
        if "belts" in data:
            made = belts(**data["belts"])
            return Layout(str(data.get("title", made.title)), made.names, made.places)
        CHANNELS.check(len(data["electrodes"]))
        places = np.array(
            [[each["around"], each["height_mm"]] for each in data["electrodes"]], dtype=np.float64
        )
        return Layout(
            str(data.get("title", file_name)), tuple(str(each["name"]) for each in data["electrodes"]), places
        )
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError, InputError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{file_name}: This is not a valid layout file ({cause}).") from error


def write_layout(layout: Layout, path: Path) -> None:
    rows = [
        {"name": name, "around": round(around, 5), "height_mm": round(height, 2)}
        for name, (around, height) in zip(layout.names, layout.places.tolist(), strict=True)
    ]
    with replacing(path) as file:
        file.write(
            json.dumps({"title": layout.title, "electrodes": rows}, indent=1, ensure_ascii=False).encode()
        )


def write_electrodes(electrodes: Electrodes | None, path: Path) -> None:
    """None gives the header alone."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["name", "x_mm", "y_mm", "z_mm"])
    for name, position in zip(electrodes.names, electrodes.positions_mm, strict=True) if electrodes else ():
        table.writerow([as_text(name), *(f"{value:.2f}" for value in position)])
    with replacing(path) as file:
        file.write(text.getvalue().encode())
