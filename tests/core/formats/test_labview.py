from datetime import UTC, datetime

import numpy as np
import pytest
from nptdms import TdmsFile

from core.formats import read_recording
from core.formats.timing.interval import rate_of_interval
from tests.core.formats.samples import SIGNALS, TIMES_S, assert_clean, gaps, noted, refused, save
from tests.core.formats.writers import COLUMNS, NAMES, lvm_text, tdms, waveforms

CLEAN = lvm_text()
QUARTERS = [(start, start + 100) for start in range(0, 400, 100)]
SPECIAL = "***Start_Special***\r\nPacket_Notes\r\n1\t2\r\n***End_Special***\r\nChannels"
SAME = {
    "decimal commas": CLEAN.replace(".", ","),
    "commas between cells": CLEAN.replace("\t", ",").replace("Tab", "Comma"),
    "in German": CLEAN.replace(".", ",").replace("Comment", "Kommentar"),
    "a special block": CLEAN.replace("Channels", SPECIAL),
    "an interval that was never set": CLEAN.replace("\t0.002000", "\t1.000000"),
    "comments": CLEAN.replace("\r\n0.502000", "\tcuff\\2C 12\r\n0.502000"),
}


@pytest.mark.parametrize("name", SAME)
def test_text_as_saved_gives_the_clean_result(tmp_path, name):
    recording = read_recording(save(tmp_path, SAME[name], "a.lvm"))
    assert_clean(recording)
    assert recording.started_at == datetime(2026, 3, 4, 10)
    assert noted(recording, "'cuff, 12' at 0.50 s") == (name == "comments")


@pytest.mark.parametrize("relative", [True, False])
@pytest.mark.parametrize("headed", [True, False])
@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
def test_segments_that_follow_on_are_one_recording(tmp_path, x_columns, headed, relative):
    content = lvm_text(x_columns, QUARTERS, headed=headed, relative=relative)
    assert_clean(read_recording(save(tmp_path, content, "a.lvm")))


@pytest.mark.parametrize("relative", [True, False])
@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
def test_a_pause_between_segments_is_a_gap(tmp_path, x_columns, relative):
    content = lvm_text(x_columns, [(0, 100), (150, 400)], relative=relative)
    ecg = read_recording(save(tmp_path, content, "a.lvm")).channel("ecg")
    assert gaps(ecg) == [*range(100, 150)]
    np.testing.assert_array_equal(ecg.samples[150:], SIGNALS["ecg"][150:])


@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
def test_a_channel_that_starts_later_is_placed_later(tmp_path, x_columns):
    content = lvm_text(x_columns, origins_s=(0, 0, 0.006))
    femoral = read_recording(save(tmp_path, content, "a.lvm")).channel("femoral")
    np.testing.assert_array_equal(femoral.samples[3:], SIGNALS["femoral"])


def test_a_channel_with_another_interval_does_not_follow_the_one_time_column(tmp_path):
    content = CLEAN.replace("0.002000\t0.002000\t0.002000", "0.002000\t0.002000\t0.004000")
    recording = read_recording(save(tmp_path, content, "a.lvm"))
    assert [channel.rate_hz for channel in recording.channels] == [500, 500, 250]


def test_a_header_that_does_not_fit_its_names_is_refused(tmp_path):
    refused(save(tmp_path, CLEAN.replace("\tCarotid", ""), "a.lvm"), "cannot be matched")


@pytest.mark.parametrize(
    ("text", "rate_hz"),
    [("0.000977", 1024), ("0.000333", 3000), ("0.003000", 1000 / 3), ("1,5 ms", 2000 / 3)],
)
def test_a_rounded_interval_gives_the_rate_that_was_meant(text, rate_hz):
    assert rate_of_interval(text) == pytest.approx(rate_hz, rel=1e-9)


def test_tdms_waveforms(tmp_path):
    recording = read_recording(tdms(tmp_path, {"a": waveforms()}))
    assert_clean(recording)
    assert recording.started_at.astimezone() == datetime(2026, 3, 4, 10, tzinfo=UTC)


def test_tdms_counts_are_scaled_as_nptdms_scales_them(tmp_path):
    scale = {"Scale_Type": "Linear", "Linear_Slope": 0.5, "Linear_Y_Intercept": 3.0}
    properties = {f"NI_Scale[0]_{key}": value for key, value in scale.items()}
    properties |= {"NI_Number_Of_Scales": 1, "wf_increment": 0.002}
    path = tdms(tmp_path, {"a": {"radial": (COLUMNS[2].astype(np.int16), properties)}})
    samples = read_recording(path).channel("radial").samples
    np.testing.assert_array_equal(samples, TdmsFile.read(path)["a"]["radial"][:])
    np.testing.assert_array_equal(samples, COLUMNS[2] / 2 + 3)


@pytest.mark.parametrize(
    "times", [TIMES_S, np.datetime64("2026-03-04T10:00") + (2000 * np.arange(400)).astype("m8[us]")]
)
def test_tdms_arrays_take_their_rate_from_a_time_channel(tmp_path, times):
    plain = {name: (column, {"wf_increment": 1.0}) for name, column in SIGNALS.items()}
    refused(tdms(tmp_path, {"a": plain}), "states no sampling rate")
    path = tdms(tmp_path, {"a": {"Time": (times, {}), **plain}})
    assert_clean(read_recording(path), calibrated=False)


def test_tdms_groups_are_simultaneous_until_a_name_repeats(tmp_path):
    late = {"Radial": waveforms(wf_start_offset=0.004)["Carotid"]}
    path = tdms(tmp_path, {"a": waveforms(), "b": late, "c": waveforms()})
    recording = read_recording(path, block=1)
    assert [channel.name for channel in recording.channels] == [*NAMES, "Radial"]
    np.testing.assert_allclose(recording.channel("radial").samples[2:], SIGNALS["carotid"])
    assert_clean(read_recording(path, block=2))


def test_a_plain_array_or_an_undated_waveform_disturbs_no_other(tmp_path):
    undated = waveforms(wf_start_time=np.datetime64("1904-01-01T00:00:00"))["Femoral"]
    groups = {"a": waveforms() | {"Femoral": undated}, "setup": {"gains": (np.ones(8), {})}}
    recording = read_recording(tdms(tmp_path, groups))
    assert_clean(recording)
    assert noted(recording, "'gains' is left out")


def test_a_cut_off_tdms_file_says_so(tmp_path):
    whole = tdms(tmp_path, {"a": waveforms()}).read_bytes()
    assert noted(read_recording(save(tmp_path, whole[:-800], "a.tdms")), "cut off")
