"""Writers of input files, independent of the product's readers."""

import numpy as np

from ecgi_core.model.polydata import as_polydata
from ecgi_core.model.surface import Mesh


def write_wfdb(path, names, signals_mv, rate_hz=1000, gain="1000/mV", encoding="utf-8"):
    digital = np.where(np.isnan(signals_mv), -32768, np.round(1000 * np.asarray(signals_mv))).astype("<i2")
    signal_file = path.with_suffix(".dat")
    signal_file.write_bytes(digital.T.tobytes())
    lines = [f"{path.stem} {len(names)} {rate_hz} {digital.shape[1]}"]
    lines += [f"{signal_file.name} 16 {gain} 16 0 0 0 0 {name}" for name in names]
    path.write_text("\n".join(lines) + "\n", encoding=encoding)
    return path


def write_mesh(path, vertices, triangles, **options):
    as_polydata(Mesh(vertices, triangles)).save(path, **options)
    return path


def write_electrodes(path, names, positions, header="name,x_mm,y_mm,z_mm"):
    rows = [f"{name},{x:.6f},{y:.6f},{z:.6f}" for name, (x, y, z) in zip(names, positions, strict=True)]
    path.write_text("\n".join([header, *rows]) + "\n")
    return path


def write_case(study, folder):
    write_wfdb(folder / "ecg.hea", study.recording.channels, study.recording.signals_mv)
    write_mesh(folder / "torso.ply", study.torso.vertices_mm, study.torso.triangles)
    write_mesh(folder / "heart.ply", study.heart.vertices_mm, study.heart.triangles)
    write_electrodes(folder / "electrodes.csv", study.electrodes.names, study.electrodes.positions_mm)
    return folder


def case_flags(folder):
    names = {"ecg": "ecg.hea", "torso": "torso.ply", "heart": "heart.ply", "electrodes": "electrodes.csv"}
    return [word for role, name in names.items() for word in (f"--{role}", folder / name)]


def cut_short(path, share=0.5):
    raw = path.read_bytes()
    path.write_bytes(raw[: int(share * len(raw))])


def _remove_last_electrode(folder, study):
    write_electrodes(
        folder / "electrodes.csv", study.electrodes.names[:-1], study.electrodes.positions_mm[:-1]
    )


def _rename_electrodes(folder, study):
    names = [name.replace("E", "V") for name in study.electrodes.names]
    write_electrodes(folder / "electrodes.csv", names, study.electrodes.positions_mm)


def _move_electrodes(folder, study):
    write_electrodes(
        folder / "electrodes.csv",
        study.electrodes.names,
        study.electrodes.positions_mm + np.array([0, 80, 0]),
    )


def _open_the_torso(folder, study):
    write_mesh(
        folder / "torso.ply",
        study.torso.vertices_mm,
        study.torso.triangles[study.torso.corners_mm[:, 0, 1] > 0],
    )


def _move_the_heart(folder, study):
    write_mesh(folder / "heart.ply", study.heart.vertices_mm + np.array([0, -70, 0]), study.heart.triangles)


def _swap_the_meshes(folder, study):
    write_mesh(folder / "heart.ply", study.torso.vertices_mm, study.torso.triangles)


BAD_INPUTS = {
    "missing signals": (lambda folder, _: (folder / "ecg.dat").unlink(), "ecg.dat is missing"),
    "short signals": (lambda folder, _: cut_short(folder / "ecg.dat"), "ecg.dat is cut short"),
    "short header": (lambda folder, _: cut_short(folder / "ecg.hea"), "cut short"),
    "short mesh": (lambda folder, _: cut_short(folder / "heart.ply"), "heart.ply: The file is cut short"),
    "too few electrodes": (_remove_last_electrode, "1 channel without an electrode (E128)"),
    "other names": (_rename_electrodes, "channels do not match the electrodes"),
    "electrodes off the skin": (_move_electrodes, "off the skin"),
    "open mesh": (_open_the_torso, "torso.ply: The surface is open"),
    "heart outside": (_move_the_heart, "heart is not inside the torso"),
    "torso as heart": (_swap_the_meshes, "a heart measures"),
}
"""How to spoil a case's folder, and what the message must then say."""
