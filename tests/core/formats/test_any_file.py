"""Whatever a file holds, the outcome is a recording or an InputError."""

import contextlib
import gzip
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.exports.edf.writer import write_edf
from core.formats import (
    files_matching,
    limits,
    read_recording,
    read_saved_analysis,
    reader,
    recordings_in,
)
from core.formats.entries.subjects import read_subjects
from core.formats.table import body, delimited
from tests.core.formats import test_other_formats as others
from tests.core.formats import writers
from tests.core.formats.samples import TIMES_S, refused, rows, save, text
from tests.core.formats.test_wfdb import record

PIECES = [
    b"",
    b"-",
    b"9" * 12,
    b"1e308",
    b"-1e308",
    b"nan",
    b"0",
    b",",
    b";",
    b'"',
    b"\n",
    b"\0",
    b" ",
]
DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 8), st.sampled_from(PIECES) | st.binary(max_size=4)),
    min_size=1,
    max_size=4,
)


def exported(folder):
    write_edf(folder / "a.edf", read_recording(save(folder, text(cells=rows()[:30]))))
    return folder / "a.edf"


def npz(folder):
    np.savez(folder / "a.npz", ecg=np.sin(TIMES_S[:30]), fs=500)
    return folder / "a.npz"


MAKERS = {
    "csv": lambda folder: save(folder, text(cells=rows()[:30])),
    "clock": lambda folder: save(folder, text(cells=rows(lambda t: f"1:00:{t:06.3f}")[:30])),
    "edf": exported,
    "wfdb": record,
    "matlab": lambda folder: writers.matlab(
        folder,
        {"a": {"x": np.eye(20, 2, dtype="u1"), "fs": 99, "names": np.array(["II", "V"], object)}},
    ),
    "opensignals": lambda folder: others.opensignals(folder, range(20)),
    "xlsx": lambda folder: others.workbook(folder, others.SHEETS["plain"][:9]),
    "labchart": lambda folder: save(folder, 2 * writers.labchart_text(rows()[:30])),
    "labchart matlab": lambda folder: writers.matlab(
        folder, writers.labchart_variables([np.eye(3, 20)] * 2)
    ),
    "acqknowledge": lambda folder: save(folder, writers.acqknowledge_text(rows()[:30])),
    "lvm": lambda folder: save(folder, writers.lvm_text("Multi", [(0, 10), (10, 20)])),
    "nova": lambda folder: writers.nova_file(folder, "reBAP(mmHg)", TIMES_S[:60], TIMES_S[:60]),
    "acq": writers.acq_graph,
    "tdms": lambda folder: writers.tdms(folder, {"a": writers.waveforms()}),
    "xdf": lambda folder: writers.xdf(folder, ({"II": ""}, [TIMES_S[:30]], TIMES_S[:30], 0.0)),
    "dicom": lambda folder: writers.dicom_waveform(
        folder, writers.multiplex_group(["II"], [np.arange(30)])
    ),
    "npz": npz,
}
TEXT_KINDS = ("csv", "clock", "wfdb", "opensignals", "labchart", "acqknowledge", "lvm", "nova")


def damaged(content, damage, *, keep_length):
    content = bytearray(content)
    for share, length, piece in damage:
        at = int(share * len(content))
        content[at : at + (len(piece) if keep_length else length)] = piece
    return bytes(content)


@pytest.mark.parametrize("kind", MAKERS)
def test_a_damaged_file_is_read_or_refused(tmp_path, kind):
    path = MAKERS[kind](tmp_path)
    whole = path.read_bytes()
    assert read_recording(path).channels

    @given(DAMAGE)
    def check(damage):
        path.write_bytes(damaged(whole, damage, keep_length=kind not in TEXT_KINDS))
        with contextlib.suppress(InputError):
            recording = read_recording(path)
            assert 0 <= recording.duration_s <= limits.MAX_DURATION_S
            read_saved_analysis(path)

    check()


@given(DAMAGE)
def test_a_damaged_subjects_table_is_read_or_refused(tmp_path_factory, damage):
    whole = b"file,age,sex,sbp,dbp\na.csv,61,f,130,80\nb.csv,45,m,120,70\n"
    path = save(tmp_path_factory.mktemp("t"), damaged(whole, damage, keep_length=False))
    with contextlib.suppress(InputError):
        subject = read_subjects(path).find("a.csv")
        assert subject is None or subject.sex in (None, "f", "m")


def test_what_is_no_file(tmp_path):
    refused(tmp_path / "gone.csv", "no such file")
    refused(tmp_path / "gone.hea", "no such file")
    refused(tmp_path, "It is a folder")
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.csv")
        refused(tmp_path / "pipe.csv", "not an ordinary file")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.adicht", bytes(range(99)), "LabChart.*File > Export"),
        ("a.vital", gzip.compress(b"VITA", mtime=0), "Vital Recorder.*as EDF"),
        ("a.csv.gz", gzip.compress(b"1,2", mtime=0), "Unpack it first"),
    ],
)
def test_what_is_not_read_is_named_with_the_way_that_works(tmp_path, name, content, words):
    refused(save(tmp_path, content, name), words)


def test_the_limits_are_well_above_real_use():
    assert 3 * max(24 * 3600 * 125 * 4, 3600 * 2000 * 6) <= limits.MAX_SAMPLES


@pytest.mark.parametrize("kind", MAKERS)
def test_every_format_keeps_to_the_limit(tmp_path, monkeypatch, kind):
    path = MAKERS[kind](tmp_path)
    monkeypatch.setattr(limits, "MAX_SAMPLES", 25)
    refused(path, "limit is 25")


def test_too_long_a_text_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    for module in (limits, delimited):
        monkeypatch.setattr(module, "MAX_SAMPLES", 1000)
    monkeypatch.delattr(body.Body, "_add")
    refused(save(tmp_path, text()), "limit is 1,000")
    monkeypatch.setattr(reader, "MAX_FILE_BYTES", 1000)
    refused(save(tmp_path, text()), "GB, and the limit")


def test_an_endless_line_is_refused(tmp_path):
    refused(save(tmp_path, "1.5," * 500_000), "line of over")


def test_a_folder_lists_each_recording_once(tmp_path):
    for name in ("b.CSV", "A.edf", "c.mat", "r.atr", ".hidden.csv", "~$book.xlsx", "report.pdf"):
        save(tmp_path, "", name)
    record(tmp_path)
    record(tmp_path, "s", first="damaged")
    (tmp_path / "folder.csv").mkdir()
    names = [path.name for path in recordings_in(tmp_path)]
    assert names == ["A.edf", "b.CSV", "c.mat", "r.hea", "s.hea"]
    with pytest.raises(InputError, match="Cannot list"):
        recordings_in(tmp_path / "gone")


def test_a_wildcard_stands_for_each_recording_once(tmp_path):
    (folder := tmp_path / "visit [1]").mkdir()
    paths = [save(folder, "", "a.csv"), record(folder), save(folder, "", "Z.csv")]
    assert files_matching(str(folder / "*")) == paths
    assert files_matching(str(tmp_path / "*" / "?.csv")) == paths[::2]
    assert files_matching(str(folder / "*.edf")) == files_matching(str(paths[0])) == []
