# PyInstaller's recipe; build.py runs it.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

here = Path(SPECPATH)
root, icon = here.parent, str(here.parent / "build" / "ecgi-viewer.png")
# These packages find their own parts by name, when they are first used.
hidden = [
    "vtkmodules.all",
    *collect_submodules("vtkmodules.util"),
    *collect_submodules("vtkmodules.numpy_interface"),
    "gdcm",
    "ecgi_resources",
    *collect_submodules("pyvista", lambda name: not name.startswith(("pyvista.examples", "pyvista.trame", "pyvista.ext"))),
    *collect_submodules("pydicom.pixels"),
]
found = Analysis(
    [str(here / "launch.py")],
    pathex=[str(root), str(root / "app"), str(root / "resources")],
    datas=[(str(root / "resources" / "ecgi_resources"), "ecgi_resources"), *collect_data_files("_gdcm"), *collect_data_files("pyvista", includes=["**/*.pyi"])],
    hiddenimports=hidden,
    excludes=["tkinter", "readline", "pytest", "mypy", "mne", "hypothesis", "IPython"],
    hooksconfig={"matplotlib": {"backends": "Agg"}},
)
# A computer's graphics driver needs that computer's own copies of these.
found.binaries = [each for each in found.binaries if not each[0].startswith(("libstdc++", "libgcc_s", "libgbm", "libdrm"))]
modules = PYZ(found.pure)
programs = [
    EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, icon=None if sys.platform == "linux" else icon, argv_emulation=not console)
    for name, console in (("ecgi-viewer", False), ("ecgi", True))
]
folder = COLLECT(*programs, found.binaries, found.datas, name="ecgi-viewer")
if sys.platform == "darwin":
    kinds = [{"CFBundleTypeName": "ECGI study", "CFBundleTypeExtensions": ["ecgi"], "CFBundleTypeRole": "Editor"}]
    BUNDLE(folder, name="ECGI Viewer.app", icon=icon, info_plist={"CFBundleDocumentTypes": kinds, "NSHighResolutionCapable": True, "LSBackgroundOnly": False})
