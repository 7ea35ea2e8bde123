from datetime import datetime

import bioread
import numpy as np
import pytest

from core.formats import read_recording
from tests.core.formats.samples import SIGNALS, assert_clean, noted, refused, rows, save
from tests.core.formats.writers import acq_graph, acqknowledge_text

CLEAN = acqknowledge_text()
UNTIMED = {"heads": "CH1\tCH2\tCH3\t", "counts": "400\t400\t400\t"}
SAME = {
    "seconds": CLEAN,
    "minutes": acqknowledge_text(rows(lambda t: f"{t / 60:.6G}"), heads="min\tCH1\tCH2\tCH3"),
    "milliseconds": acqknowledge_text(rows(lambda t: f"{1000 * t:g}"), "milliSec\tCH1\tCH2\tCH3"),
    "without times": acqknowledge_text(rows(None), **UNTIMED),
    "without counts": acqknowledge_text(counts=""),
    "without heads": acqknowledge_text(rows(None), heads="", counts=""),
    "counts in words": acqknowledge_text(counts="\t400 samples" * 3).replace("\t", ","),
    "decimal commas": CLEAN.replace("2 msec", "2.0 msec").replace(".", ","),
    "microseconds": CLEAN.replace("2 msec", "2000 µsec").encode("cp1252"),
}


@pytest.mark.parametrize("name", SAME)
def test_text_as_exported_gives_the_clean_result(tmp_path, name):
    recording = read_recording(save(tmp_path, SAME[name], "a.txt"))
    assert_clean(recording)
    assert recording.started_at == datetime(2026, 3, 4, 10)


@pytest.mark.parametrize(
    "content",
    [
        acqknowledge_text(rows(), **UNTIMED),
        acqknowledge_text(rows(None)),
        acqknowledge_text([row[:3] for row in rows()], **UNTIMED),
        acqknowledge_text([row[:2] for row in rows(None)], **UNTIMED),
        CLEAN.replace(".", ",").replace("\t", ","),
    ],
)
def test_a_header_that_does_not_fit_its_rows_is_never_guessed_at(tmp_path, content):
    refused(save(tmp_path, content, "a.txt"), "names cannot be matched to the columns")


@pytest.mark.parametrize("at_top", [True, False])
def test_a_slower_channel_keeps_its_rate(tmp_path, at_top):
    slow = [row[3] for row in rows()[::4]]
    cells = [[*row[:3], ""] for row in rows()]
    for index, cell in enumerate(slow):
        cells[index if at_top else 4 * index][3] = cell
    content = acqknowledge_text(cells, counts="\t400\t400\t100\t")
    femoral = read_recording(save(tmp_path, content, "a.txt")).channel("femoral")
    assert femoral.rate_hz == 125
    np.testing.assert_array_equal(femoral.samples, SIGNALS["femoral"][::4])


def test_a_file_with_fewer_rows_than_it_counts_says_so(tmp_path):
    recording = read_recording(save(tmp_path, acqknowledge_text(rows()[:300]), "a.txt"))
    assert noted(recording, "300 of 400 rows")


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(("revision", "order"), [(42, "<"), (84, ">"), (132, ">")])
def test_a_graph_file_gives_the_clean_result(tmp_path, revision, order, packed):
    path = acq_graph(tmp_path, revision, order, packed=packed)
    assert_clean(read_recording(path.rename(tmp_path / "renamed")), atol=1e-9)


def test_appended_segments_keep_the_samples_that_bioread_gives(tmp_path):
    markers = [(0, b"apnd", b"Segment 1"), (202, b"apnd", b"Segment 2"), (250, b"flag", b"cuff on")]
    path = acq_graph(tmp_path, dividers=(1, 2, 4), markers=markers)
    recording = read_recording(path)
    for channel, theirs in zip(recording.channels, bioread.read(path).channels, strict=True):
        assert channel.rate_hz == theirs.samples_per_second
        np.testing.assert_array_equal(channel.samples, theirs.data)
    assert noted(recording, "2 blocks")
    assert noted(recording, "'cuff on' at 0.50 s")
    second = read_recording(path, block=2)
    np.testing.assert_array_equal(second.channel("femoral").samples, SIGNALS["femoral"][204::4])
    np.testing.assert_array_equal(second.channel("ecg").samples, SIGNALS["ecg"][204:])


def test_a_cut_off_graph_file_is_refused_without_the_librarys_own_words(tmp_path, capfd):
    refused(save(tmp_path, acq_graph(tmp_path).read_bytes()[:6000], "a.acq"), "damaged or cut off")
    assert capfd.readouterr().err == ""
