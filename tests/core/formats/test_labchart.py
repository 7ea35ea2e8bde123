from datetime import datetime

import numpy as np
import pytest

from core.formats import read_recording
from core.formats.reader import open_source
from tests.core.formats.samples import SIGNALS, assert_clean, gaps, noted, refused, rows, save
from tests.core.formats.writers import (
    COLUMNS,
    NAMES,
    labchart_text,
    labchart_variables,
    matlab,
    matlab_7_3,
)

CLEAN = labchart_text()
START = datetime(2026, 3, 4, 10)


def commented(cells):
    return [[*row, "#* cuff 1.5 "] if index in (0, 250) else row for index, row in enumerate(cells)]


def sexagesimal(time_s):
    time_s += 59.6
    return f"{time_s:.3f}" if time_s < 59.9999 else f"1:{abs(time_s - 60):06.3f}"


SAME = {
    "with times": CLEAN,
    "without times": labchart_text(rows(None)),
    "decimal commas": CLEAN.replace(".", ","),
    "decimal commas, without times": labchart_text(rows(None)).replace(".", ","),
    "UTF-16": CLEAN.encode("utf-16"),
    "an old Mac's lines": CLEAN.replace("\r\n", "\r"),
    "saved again with commas": CLEAN.replace("\t", ","),
    "saved again with semicolons": CLEAN.replace("\t", ";").replace(".", ",").replace("\r", ";\r"),
    "comments": labchart_text(commented(rows())),
    "comments, without times": labchart_text(commented(rows(None))),
    "a selection": labchart_text(rows(lambda time_s: f"{432 + time_s:.3f}")),
    "minutes and seconds": labchart_text(rows(sexagesimal)),
    "time of day": labchart_text(rows(lambda time_s: f"10:00:{time_s:06.3f}")),
    "time and date": labchart_text([[row[0], "3/4/2026", *row[1:]] for row in rows()]),
    "date alone": labchart_text([["04.03.2026", *row] for row in rows(None)]),
    "milliseconds": labchart_text(rows(lambda time_s: f"{1000 * time_s:g}"), interval="2 ms"),
    "a rate for an interval": labchart_text(interval="0.5 kHz"),
    "a separator after each row": labchart_text([[*row, ""] for row in rows(None)]),
    "a doubled tab": CLEAN.replace("\n0.100\t", "\n0.100\t\t"),
    "an empty block first": labchart_text([]) + CLEAN,
}


@pytest.mark.parametrize("name", SAME)
def test_text_as_exported_gives_the_clean_result(tmp_path, name):
    recording = read_recording(save(tmp_path, SAME[name], "a.txt"))
    assert_clean(recording)
    assert [channel.unit for channel in recording.channels] == ["mV", "mmHg", "V"]
    assert recording.started_at == START
    assert noted(recording, "'cuff 1.5' at 0.50 s") == ("comments" in name)


@pytest.mark.parametrize(
    "content",
    [
        labchart_text([row[:3] for row in rows()]),  # a time, and a channel too few
        labchart_text([row[:2] for row in rows(None)]),
        labchart_text([[*row, "0"] for row in rows(None)]),  # no time, and a column too many
        labchart_text([[*row, "0"] for row in rows()]),
        labchart_text(rows(None)[:9] + rows()[9:]),
        labchart_text(interval="0.001 s"),
    ],
)
def test_a_header_that_does_not_fit_its_rows_is_never_guessed_at(tmp_path, content):
    refused(save(tmp_path, content, "a.txt"), "names cannot be matched to the columns")


def test_a_slower_last_channel_may_start_with_an_empty_cell(tmp_path):
    cells = [row if index % 4 == 2 else [*row[:3], ""] for index, row in enumerate(rows())]
    recording = read_recording(save(tmp_path, labchart_text(cells), "a.txt"))
    assert [channel.rate_hz for channel in recording.channels] == [500, 500, 125]
    np.testing.assert_array_equal(recording.channel("carotid").samples, SIGNALS["carotid"])


def test_lost_and_damaged_rows_are_gaps(tmp_path):
    cells = rows()
    cells[50] = cells[50][:2]
    cells[60][2] = "NaN"
    del cells[100:103]
    recording = read_recording(save(tmp_path, labchart_text(cells), "a.txt"))
    assert gaps(recording.channel("carotid")) == [50, 60, 100, 101, 102]
    np.testing.assert_array_equal(recording.channel("ecg").samples[103:], SIGNALS["ecg"][103:])


@pytest.mark.parametrize("headed", [True, False])
def test_blocks_are_joined_with_a_gap_or_read_alone(tmp_path, headed):
    second = [[row[0], "7", *row[2:]] for row in rows()]
    content = labchart_text(rows()) + labchart_text(second)
    if not headed:
        content = labchart_text(rows() + second)
    path = save(tmp_path, content, "a.txt")
    recording = read_recording(path)
    assert gaps(recording.channel("femoral")) == [*range(400, 1400)]
    assert noted(recording, "start at 0.00, 2.80 s")
    assert read_recording(path, block=2).channel("ecg").samples.tolist() == [7] * 400
    assert [line[:14] for line in open_source(path).blocks] == ["Block 1: 0.8 s", "Block 2: 0.8 s"]
    refused(path, "no block 3", block=3)


def test_a_short_pause_between_blocks_keeps_its_length(tmp_path):
    later = labchart_text(serial=f"{46085 + 10 / 24 + 1 / 86400:.12f}")
    recording = read_recording(save(tmp_path, CLEAN + later, "a.txt"))
    assert gaps(recording.channel("ecg")) == [*range(400, 500)]


def test_a_block_with_other_channels_is_not_mixed_in(tmp_path):
    other = labchart_text(rows()[:99], titles=("ECG", "Carotid", "Radial"))
    recording = read_recording(save(tmp_path, other + CLEAN, "a.txt"))
    assert_clean(recording)
    assert noted(recording, "other channels, units or rates: block 1")


@pytest.mark.parametrize("write", [matlab, matlab_7_3])
def test_the_standard_matlab_export(tmp_path, write):
    recording = read_recording(write(tmp_path, labchart_variables()))
    assert_clean(recording)
    assert (recording.started_at, noted(recording, "'cuff on' at 0.50 s")) == (START, True)


def test_matlab_blocks_at_mixed_rates_stay_in_step(tmp_path):
    odd = (COLUMNS[0][:399], None, COLUMNS[0][:399:4])
    variables = labchart_variables([odd, odd], rates_hz=(500, 500, 125))
    ecg, femoral = read_recording(matlab(tmp_path, variables, format="4")).channels
    assert (ecg.rate_hz, femoral.rate_hz, femoral.role) == (500, 125, "femoral")
    np.testing.assert_array_equal(ecg.samples[::4], femoral.samples)
    assert np.isfinite(femoral.samples).sum() == 200


def test_sixteen_bit_matlab_data_is_scaled(tmp_path):
    variables = labchart_variables([[np.rint(100 * COLUMNS[1]) - 9000] * 3])
    variables["data"] = variables["data"].astype(np.int16)
    variables |= {"scaleoffset": np.full((3, 1), 9000.0), "scaleunits": np.full((3, 1), 0.01)}
    carotid = read_recording(matlab(tmp_path, variables)).channel("carotid")
    np.testing.assert_allclose(carotid.samples, SIGNALS["carotid"])


def test_the_simple_matlab_export(tmp_path):
    variables = {
        "data_block1": np.array(COLUMNS),
        "ticktimes_block1": 30 + np.arange(400) / 500,
        "titles_block1": np.array(NAMES),
        "units_block1": np.array(["V", "mmHg", "V"]),
    }
    assert_clean(read_recording(matlab(tmp_path, variables)))


def test_matlab_positions_past_the_data_are_refused(tmp_path):
    variables = labchart_variables()
    variables["dataend"][2] += 1
    refused(matlab(tmp_path, variables), "do not fit together")
