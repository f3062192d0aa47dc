"""Files in a folder whose name is not UTF-8."""

import os
import shutil
import sys

import pytest

import ecgi_core
from ecgi_core import InputError
from ecgi_core.io import read_mesh
from tests.samples import READERS, write_samples

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux allows such names")
LATIN_1 = os.fsdecode(b"M\xfcller") if sys.platform == "linux" else ""


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    plain = write_samples(tmp_path_factory.mktemp("samples"))
    return plain, shutil.copytree(plain, tmp_path_factory.mktemp("odd") / LATIN_1)


@pytest.mark.parametrize("name", READERS)
def test_every_format_is_read_as_in_any_folder(folders, name):
    plain, odd = (repr(READERS[name](folder / name)) for folder in folders)
    assert odd == plain


@pytest.mark.parametrize("name", ["text.vtk", "text.vtp", "text.stl"])
def test_a_damaged_file_is_named_legibly(folders, name):
    path = folders[1] / f"{LATIN_1}-{name}"
    text = (folders[0] / name).read_bytes()
    path.write_bytes(text[: len(text) // 2] + b"\xfc <oops " + text[len(text) // 2 :])
    with pytest.raises(InputError, match=f"Müller-{name}: The file is cut short"):
        read_mesh(path)


def test_a_study_holds_such_names_legibly(folders):
    study = ecgi_core.new_study(shutil.copy(folders[0] / "a.edf", folders[1] / f"{LATIN_1}.edf"))
    assert (study.title, study.map.source.file_name) == ("Müller · Müller", "Müller.edf")
