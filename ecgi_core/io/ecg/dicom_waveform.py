"""DICOM waveforms."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.containers.dicom_files import DicomFiles, parsing, patient_of
from ecgi_core.io.ecg.channels import RawChannel, assemble_recording
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.model import InputError, Recording, check_signals, listed


def read_dicom_waveform(path: Path, options: ReadOptions, remarks: Remarks) -> Recording:
    dataset = DicomFiles(path, None).read(str(path), pixels=True)
    if dataset is None:
        raise InputError("This is not a DICOM file, or it is damaged or cut short.")
    if "WaveformSequence" not in dataset:
        cause = "is an image" if "Rows" in dataset else "holds no waveform, or is cut short"
        raise InputError(f"This DICOM file {cause}. An ECG is needed here.")
    with parsing("The waveform"):
        patient = patient_of(dataset)
        channels = _channels(dataset, _chosen_group(dataset, options, remarks))
    return replace(assemble_recording(channels, options, remarks, calibrated=True), patient=patient)


def _chosen_group(dataset: Any, options: ReadOptions, remarks: Remarks) -> int:
    """The longest of the waveforms, unless the user named another."""
    groups = dataset.WaveformSequence
    names = [str(group.get("MultiplexGroupLabel") or number) for number, group in enumerate(groups, 1)]
    if options.variable:
        if options.variable.casefold() not in (folded := [name.casefold() for name in names]):
            raise InputError(f"It has no waveform “{options.variable}”. Choose from: {listed(names)}.")
        return folded.index(options.variable.casefold())
    longest = int(np.argmax([group.NumberOfWaveformSamples for group in groups]))
    if others := names[:longest] + names[longest + 1 :]:
        reason = f"Read {names[longest]}; the file also has {listed(others)}."
        remarks.doubt("variable", names[longest], reason, tuple(names), blocks=False)
    return longest


def _channels(dataset: Any, index: int) -> list[RawChannel]:
    from pydicom.waveforms.numpy_handler import multiplex_array

    group = dataset.WaveformSequence[index]
    check_signals(group.NumberOfWaveformChannels, group.NumberOfWaveformSamples)
    digital = multiplex_array(dataset, index, as_raw=True)
    channels = []
    for definition, samples in zip(group.ChannelDefinitionSequence, digital.T, strict=True):
        step = float(definition.get("ChannelSensitivity") or 1) * float(
            definition.get("ChannelSensitivityCorrectionFactor") or 1
        )
        values = samples * step + float(definition.get("ChannelBaseline") or 0)
        if padding := group.get("WaveformPaddingValue"):
            values[samples == np.frombuffer(padding, digital.dtype, 1)[0]] = np.nan
        units = definition.get("ChannelSensitivityUnitsSequence")
        source = str(definition.ChannelSourceSequence[0].get("CodeMeaning", ""))
        lead = re.fullmatch(r"Lead (\S+)(?: \(.*\))?", source)
        name = lead[1] if lead else str(definition.get("ChannelLabel") or source)
        channels.append(
            RawChannel(
                name, values, str(units[0].CodeValue) if units else None, float(group.SamplingFrequency)
            )
        )
    return channels
