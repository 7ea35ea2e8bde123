"""Formats whose channels each have their own timing: XDF, DICOM waveforms and Finapres NOVA."""

import struct
from datetime import datetime

import numpy as np
import pydicom
import pytest
import pyxdf

from core.formats import read_recording, recordings_in
from tests.core.formats.samples import SIGNALS, TIMES_S, assert_clean, gaps, noted, refused, save
from tests.core.formats.writers import (
    dicom_waveform,
    multiplex_group,
    nova_file,
    whole_stream,
    xdf,
)

CODES = np.rint(100 * (SIGNALS["carotid"] - 100))
START = datetime(2026, 3, 4, 10)


def wave(times_s):
    return 100 + 20 * np.sin(8 * times_s)


def assert_in_step(channel, atol):
    """Whatever its rate and start were, the wave lies where its times put it."""
    expected = wave(np.arange(channel.samples.size) / channel.rate_hz)
    assert np.isfinite(channel.samples).mean() > 0.7
    assert np.nanmax(np.abs(channel.samples - expected)) < atol


def test_xdf_gives_the_samples_that_pyxdf_does(tmp_path):
    path = xdf(tmp_path, whole_stream(), markers=[(5000.5, b"cuff on")])
    recording = read_recording(path)
    assert_clean(recording)
    theirs = pyxdf.load_xdf(path)[0][0]["time_series"].T
    np.testing.assert_array_equal([channel.samples for channel in recording.channels], theirs)
    assert noted(recording, "'cuff on' at 0.50 s")


def test_xdf_stamps_that_are_late_by_the_chunk_change_no_sample(tmp_path):
    late_s = np.repeat(np.random.default_rng(1).uniform(0, 0.005, 100), 4)
    assert_clean(read_recording(xdf(tmp_path, whole_stream(5000 + TIMES_S + late_s))))


def test_xdf_streams_are_joined_by_their_clocks(tmp_path):
    times_s = np.arange(2000) / 500
    late_s = np.delete(times_s + 0.0507, range(900, 1100))
    jitter_s = np.random.default_rng(2).normal(0, 0.001, late_s.size)
    first = ({"carotid": ""}, [wave(times_s)], 100 + times_s, 0.0)
    second = ({"femoral": ""}, [wave(late_s)], 7000 + late_s + jitter_s, -6900.0)
    recording = read_recording(xdf(tmp_path, first, second))
    assert_in_step(recording.channel("femoral"), atol=0.03)  # a fifth of a millisecond
    assert noted(recording, "several streams")


def test_a_cut_off_or_lying_xdf_file(tmp_path):
    whole = xdf(tmp_path, whole_stream()).read_bytes()
    recording = read_recording(save(tmp_path, whole[:-1000], "a.xdf"))
    assert (recording.duration_s, noted(recording, "cut off")) == (0.6, True)
    lying = whole.replace(struct.pack("<BI", 4, 100), struct.pack("<BI", 4, 1 << 31))
    refused(save(tmp_path, lying, "a.xdf"), "limit is")


@pytest.mark.parametrize(
    "syntax", [pydicom.uid.ImplicitVRLittleEndian, pydicom.uid.DeflatedExplicitVRLittleEndian]
)
def test_dicom_gives_the_samples_that_pydicom_does(tmp_path, syntax):
    meanings = ["Lead II (Einthoven)", "Femoral artery pressure waveform"]
    beat = multiplex_group(meanings, [CODES[:50]] * 2, WaveformOriginality="DERIVED")
    path = dicom_waveform(tmp_path, multiplex_group(meanings, [-CODES, CODES]), beat, syntax=syntax)
    recording = read_recording(path)
    assert [(c.role, c.unit) for c in recording.channels] == [("ecg", "mmHg"), ("femoral", "mmHg")]
    theirs = pydicom.dcmread(path).waveform_array(0).T
    np.testing.assert_allclose([channel.samples for channel in recording.channels], theirs)
    np.testing.assert_allclose(recording.channel("femoral").samples, SIGNALS["carotid"])
    assert (recording.started_at, noted(recording, "derived waveform")) == (START, True)


def test_dicom_groups_keep_their_rates_offsets_and_padding(tmp_path):
    codes = np.rint(100 * (wave(TIMES_S[::2] + 0.021) - 100))
    codes[100] = -32768
    late = multiplex_group(
        ["Radial"], [codes], 250, {"ChannelSampleSkew": 0.25}, MultiplexGroupTimeOffset=20
    )
    late.add_new("WaveformPaddingValue", "OW", struct.pack("<h", -32768))
    path = dicom_waveform(tmp_path, multiplex_group(["Carotid"], [CODES]), late)
    radial = read_recording(path).channel("radial")
    assert (radial.rate_hz, 105 in gaps(radial)) == (250, True)
    assert_in_step(radial, atol=0.02)


def test_a_dicom_file_without_a_waveform_is_named_and_a_folder_passes_over_it(tmp_path):
    path = dicom_waveform(tmp_path, multiplex_group(["Carotid"], [CODES]))
    report = pydicom.dcmread(path)
    del report.WaveformSequence
    report.SOPClassUID = pydicom.uid.EncapsulatedPDFStorage
    report.save_as(tmp_path / "report.dcm", enforce_file_format=True)
    refused(tmp_path / "report.dcm", "holds no waveform")
    assert recordings_in(tmp_path) == [path]


@pytest.mark.parametrize("mark", ".,")
def test_any_file_of_a_nova_measurement_opens_all_its_waveforms(tmp_path, mark):
    ecg_s = np.arange(1200) / 300
    finger_s = np.arange(800) / 200 + 0.0123
    calibrating = np.where((finger_s > 2) & (finger_s < 2.3), np.nan, wave(finger_s))
    paths = [
        nova_file(tmp_path, "reBAP(mmHg)", 3 + finger_s, calibrating, mark=mark),
        nova_file(tmp_path, "ECG II(mV)", 3 + ecg_s, wave(ecg_s), mark=mark),
        nova_file(tmp_path, "Pleth(nA)", 3 + finger_s, wave(finger_s), mark=mark),
        nova_file(tmp_path, "reSYS(mmHg)", [3.5, 4.4, 5.2], [120, 121, 119], mark=mark),
    ]
    save(tmp_path, "Time(sec);Label\n3.2;Tilt\n", "2026-03-04_10.00.00 Markers.csv")
    other = nova_file(tmp_path, "fiAP(mmHg)", finger_s, wave(finger_s), "2026-03-05_09.00.00")
    assert recordings_in(tmp_path) == [paths[0], other]
    for path in paths:
        recording = read_recording(path)
        found = [(channel.role, channel.rate_hz) for channel in recording.channels]
        assert found == [("brachial", 200), ("ecg", 300), (None, 200)]
        assert_in_step(recording.channel("brachial"), atol=0.02)
    assert (recording.started_at, recording.channel("brachial").calibrated) == (START, True)
    assert noted(recording, "finger's timing")
    assert noted(recording, "'Tilt' at 0.26 s")
    assert noted(read_recording(other), "finger pressure")
