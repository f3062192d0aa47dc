import numpy as np
import pytest
from pydicom import Dataset, dcmwrite
from pydicom.uid import ExplicitVRBigEndian, GeneralECGWaveformStorage

from ecgi_core import InputError
from ecgi_core.io import read_recording
from ecgi_core.signals import vector_leads
from tests import scans

PULSE = np.round(1000 * np.exp(-(((np.arange(400) - 100) / 12) ** 2)))


def dataset(**fields):
    item = Dataset()
    item.update(fields)
    return item


def channel(code, scheme="MDC", meaning="Ableitung", **fields):
    return dataset(
        ChannelSourceSequence=[dataset(CodeValue=code, CodingSchemeDesignator=scheme, CodeMeaning=meaning)],
        ChannelSensitivity=1,
        ChannelSensitivityUnitsSequence=[dataset(CodeValue="uV")],
        **fields,
    )


def read(tmp_path, channels, samples=None, dtype="<i2", padding=None, **fields):
    samples = np.array([PULSE] * len(channels) if samples is None else samples)
    bits = 8 * np.dtype(dtype).itemsize
    group = dataset(
        NumberOfWaveformChannels=len(channels),
        NumberOfWaveformSamples=400,
        SamplingFrequency=500,
        WaveformBitsAllocated=bits,
        WaveformSampleInterpretation="SS" if bits == 16 else "SL",
        ChannelDefinitionSequence=channels,
    )
    group.add_new("WaveformData", "OW", samples.T.astype(dtype).tobytes())
    if padding is not None:
        group.add_new("WaveformPaddingValue", "OW", np.array(padding, dtype).tobytes())
    file = scans.dataset_of(GeneralECGWaveformStorage, WaveformSequence=[group])
    file.update({"StudyDate": "", **fields})
    if dtype[0] == ">":
        file.file_meta.TransferSyntaxUID = ExplicitVRBigEndian
    dcmwrite(tmp_path / "r.dcm", file, enforce_file_format=True)
    return read_recording(tmp_path / "r.dcm").settled()


@pytest.mark.parametrize(("scheme", "prefix"), [("MDC", "2:"), ("SCPECG", "5.6.3-9-")])
def test_a_code_names_its_lead_whatever_the_text_says(tmp_path, scheme, prefix):
    leads = {
        1: "I",
        61: "III",
        62: "aVR",
        64: "aVF",
        8: "V6",
        12: "V4R",
        67: "V9",
        16: "X",
        18: "Z",
        71: "NehbA",
    }
    channels = [channel(f"{prefix}{code}", scheme, "Lead II", ChannelLabel="7") for code in leads]
    assert read(tmp_path, channels).channels == tuple(leads.values())


def test_franks_electrodes_are_never_mixed_with_the_limb_lead(tmp_path):
    franks = [channel(f"2:{code}") for code in range(24, 31)]
    assert read(tmp_path, franks).channels == tuple("IECAMFH")
    assert vector_leads(read(tmp_path, [*franks, channel("2:1")]).channels) is None


def test_labels_name_the_leads_that_codes_do_not_tell_apart(tmp_path):
    codes = {"E1": "2:0", "E2": "2:3", "E3": "2:3"}
    channels = [channel(code, ChannelLabel=label) for label, code in codes.items()]
    assert read(tmp_path, [*channels, channel("2:0", meaning="Unspecified lead")]).channels == (*codes, "4")


def test_a_status_marks_a_channel_bad(tmp_path):
    statuses = ["OK", "DISCONNECTED", ["UNZEROED", "TEST DATA"], "UNZEROED", "QUESTIONABLE"]
    channels = [channel(f"2:{code}", ChannelStatus=status) for code, status in enumerate(statuses, 3)]
    assert read(tmp_path, channels).marked_bad == ("V2", "V3", "V5")


@pytest.mark.parametrize(
    ("fields", "delay"),
    [
        ({"ChannelSampleSkew": 7}, 7),
        ({"ChannelSampleSkew": 0.5}, 0.5),
        ({"ChannelTimeSkew": 0.004, "ChannelOffset": 0.02}, 12),
        ({"ChannelOffset": -0.03}, -15),
    ],
)
def test_a_channel_that_starts_late_is_aligned(tmp_path, fields, delay):
    late = np.round(1000 * np.exp(-(((np.arange(400) + delay - 100) / 12) ** 2)))
    recording = read(tmp_path, [channel("2:3"), channel("2:4", **fields)], [PULSE, late])
    np.testing.assert_allclose(recording.signals_mv, [PULSE / 1000] * 2, atol=0.003)


def test_leads_recorded_one_after_another_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"not recorded together: V2 is 0\.8 s"):
        read(tmp_path, [channel("2:3"), channel("2:4", ChannelOffset=0.8)])


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<i4", ">i4"])
def test_either_byte_order_with_its_padding(tmp_path, dtype):
    samples = np.array([PULSE, -PULSE])
    samples[1, -1] = -32768
    recording = read(tmp_path, [channel("2:3"), channel("2:4")], samples, dtype, padding=-32768)
    np.testing.assert_allclose(
        recording.signals_mv, np.where(samples == -32768, np.nan, samples / 1000), 1e-6
    )


@pytest.mark.parametrize(
    ("fields", "moment"),
    [
        ({"AcquisitionDateTime": "20240309140507.25+0100", "StudyDate": "20240301"}, "2024-03-09T14:05:07"),
        ({"ContentDate": "20240309", "ContentTime": "1405"}, "2024-03-09T14:05:00"),
        ({"StudyDate": "20240309"}, "2024-03-09"),
        ({"AcquisitionDateTime": "19000101000000"}, ""),
    ],
)
def test_when_it_was_recorded(tmp_path, fields, moment):
    assert read(tmp_path, [channel("2:3")], **fields).recorded_at == moment
