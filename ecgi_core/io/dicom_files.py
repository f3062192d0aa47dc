"""The DICOM files in a folder, under a DICOMDIR or in a zip. Nothing is unpacked to disk."""

import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from ecgi_core.model.errors import InputError
from ecgi_core.model.patient import Patient

_LARGEST_MEMBER_BYTES = 2**31


class DicomFiles:
    def __init__(self, path: Path, archive: zipfile.ZipFile | None) -> None:
        self._archive = archive
        if archive:
            self.names = [
                member.filename
                for member in archive.infolist()
                if not member.is_dir() and member.file_size < _LARGEST_MEMBER_BYTES
            ]
        elif path.is_dir() or path.name.upper() == "DICOMDIR":
            # The index is often stale, so the folder itself is searched.
            self.names = [
                str(file)
                for file in sorted((path if path.is_dir() else path.parent).rglob("*"))
                if file.is_file()
            ]
        else:
            self.names = [str(path)]

    def _open(self, name: str, *, whole: bool) -> BinaryIO:
        if self._archive is None:
            return Path(name).open("rb")
        try:
            return io.BytesIO(self._archive.read(name)) if whole else self._archive.open(name)  # type: ignore[return-value]
        except (zipfile.BadZipFile, zlib.error, RuntimeError, NotImplementedError) as error:
            raise InputError(
                f"{name} cannot be taken from the zip, which is damaged or locked.", repr(error)
            ) from error

    def read(self, name: str, *, pixels: bool) -> Any:
        """A file's dataset, or None if it is not DICOM."""
        import pydicom

        with self._open(name, whole=pixels) as file, warnings.catch_warnings(action="ignore"):
            if not looks_like_dicom(file.read(132)):
                return None
            file.seek(0)
            try:
                dataset = pydicom.dcmread(file, force=True, stop_before_pixels=not pixels)
            except Exception as error:  # pydicom raises all manner of errors for a damaged file
                raise InputError(f"{Path(name).name} is damaged or cut short.", repr(error)) from error
        if "TransferSyntaxUID" not in dataset.file_meta:
            implicit, _ = dataset.original_encoding
            dataset.file_meta.TransferSyntaxUID = (
                pydicom.uid.ImplicitVRLittleEndian if implicit else pydicom.uid.ExplicitVRLittleEndian
            )
        return dataset


def looks_like_dicom(head: bytes) -> bool:
    """From its first 132 bytes. Old files have no preamble, and start with group 2 or 8."""
    return head[128:] == b"DICM" or (
        head[:2] in (b"\x02\x00", b"\x08\x00") and head[3:4] == b"\x00" and len(head) == 132
    )


@contextmanager
def dicom_files(path: Path) -> Iterator[DicomFiles]:
    if not path.exists():
        raise InputError("It does not exist. Check its name and folder.")
    if path.is_dir() or path.suffix.lower() != ".zip":
        yield DicomFiles(path, None)
        return
    try:
        archive = zipfile.ZipFile(path)
    except zipfile.BadZipFile as error:
        raise InputError("The zip is damaged or cut short.", repr(error)) from error
    with archive:
        yield DicomFiles(path, archive)


def patient_of(dataset: Any) -> Patient:
    return Patient(
        " ".join(str(dataset.get("PatientName") or "").replace("^", " ").split()),
        str(dataset.get("PatientID") or ""),
    )
