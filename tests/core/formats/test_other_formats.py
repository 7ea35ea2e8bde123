"""xlsx, files of named arrays, and OpenSignals."""

import json
import struct
import zipfile
import zlib
from datetime import datetime, timedelta

import h5py
import numpy as np
import openpyxl
import pytest

from core.formats import read_recording
from tests.core.formats.samples import (
    HEADER,
    SIGNALS,
    TIMES_S,
    assert_clean,
    gaps,
    noted,
    refused,
    rows,
    save,
    text,
)
from tests.core.formats.writers import matlab, matlab_7_3, opensignals_h5, opensignals_of_2015

NUMBERS = [[float(cell) for cell in row] for row in rows()]
NAMES = HEADER.split(",")
MATRIX = np.column_stack(list(SIGNALS.values()))
START = datetime(2026, 3, 4, 10, 0)


def workbook(folder, *sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for content in sheets:
        sheet = book.create_sheet()
        for row in content:
            sheet.append(row)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def repack(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, change(content) if name.endswith("sheet1.xml") else content)
    return path


def endless_row():
    return b"".join(b"<c><v>%d</v></c>" % value for value in range(250_000))


def timed(convert):
    return [NAMES, *([convert(timedelta(seconds=row[0])), *row[1:]] for row in NUMBERS)]


SHEETS = {
    "plain": [NAMES, *NUMBERS],
    "titled and indented": [["Study", 7], [], *([None, *row] for row in (NAMES, *NUMBERS))],
    "numbers as text": [NAMES, *([cell.replace(".", ",") for cell in row] for row in rows())],
    "dates": timed(lambda since: START + since),
    "times of day": timed(lambda since: (START + since).time()),
    "durations": timed(lambda since: since),
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_workbook_gives_the_clean_result(tmp_path, name):
    assert_clean(read_recording(workbook(tmp_path, SHEETS[name])))


def test_the_sheet_with_signals_is_found(tmp_path):
    recording = read_recording(workbook(tmp_path, [], [["a", "b"], [1, 2]], SHEETS["dates"]))
    assert (recording.started_at, noted(recording, "Of 2 sheets")) == (START, True)


def test_an_empty_last_cell_in_a_sheet_is_a_gap_in_its_channel_alone(tmp_path):
    path = workbook(tmp_path, [NAMES, *NUMBERS[:9], NUMBERS[9][:3], *NUMBERS[10:]])
    assert [gaps(channel) for channel in read_recording(path).channels] == [[], [], [9]]


def test_a_sheet_that_understates_its_size_is_read_whole(tmp_path):
    path = repack(
        workbook(tmp_path, SHEETS["plain"]), lambda xml: xml.replace(b"A1:D401", b"A1:B9")
    )
    assert_clean(read_recording(path))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda xml: xml + b" " * 20_000_000, "would unpack to 20 MB"),
        (lambda xml: xml.replace(b"</row>", endless_row() + b"</row>", 1), "not a readable xlsx"),
        (lambda xml: xml[: len(xml) * 9 // 10], "not a readable xlsx"),
        (lambda xml: xml.replace(b'r="D2"', b'r="XFD2"'), "16,384 channels"),
    ],
)
def test_a_swollen_or_damaged_workbook_is_refused(tmp_path, change, words):
    refused(repack(workbook(tmp_path, SHEETS["plain"]), change), words)


def test_the_content_decides_the_format(tmp_path):
    assert_clean(read_recording(workbook(tmp_path, SHEETS["plain"]).rename(tmp_path / "a.csv")))
    assert_clean(read_recording(save(tmp_path, text(), "b.xlsx")))
    refused(save(tmp_path, b"\xd0\xcf\x11\xe0" + bytes(99), "c.xls"), "old .xls")


VARIABLES = {
    "vectors": {**SIGNALS, "Fs": 500, "age": 61, "note": "text"},
    "time vector": {"t": TIMES_S, **SIGNALS},
    "labelled matrix": {"data": MATRIX, "labels": list(SIGNALS), "fs": 500},
    "matrix in rows": {"x": MATRIX.T, "names": np.array(list(SIGNALS), object), "rate": 500},
    "struct": {"record": {**SIGNALS, "sampling_rate": 500}},
    "struct a signal": {"data": {role: {"v": v, "fs": 500} for role, v in SIGNALS.items()}},
    "array of structs": {
        "channel": np.array(list(SIGNALS.items()), [("name", object), ("data", object)]),
        "fs": 500,
    },
    "interval": {"data": MATRIX, "labels": list(SIGNALS), "isi": 2, "isi_units": "ms"},
}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("name", VARIABLES)
def test_matlab_arrays_give_the_clean_result(tmp_path, name, packed):
    path = matlab(tmp_path, VARIABLES[name], do_compression=packed)
    assert_clean(read_recording(path), calibrated=False)


@pytest.mark.parametrize("name", VARIABLES)
def test_matlab_7_3_gives_the_clean_result(tmp_path, name):
    assert_clean(read_recording(matlab_7_3(tmp_path, VARIABLES[name])), calibrated=False)


@pytest.mark.parametrize("write", [np.savez, np.savez_compressed])
@pytest.mark.parametrize("name", ["vectors", "time vector", "labelled matrix", "interval"])
def test_npz_gives_the_clean_result(tmp_path, name, write):
    write(tmp_path / "a.npz", **VARIABLES[name])
    assert_clean(read_recording(tmp_path / "a.npz"), calibrated=False)


def test_npz_with_a_record_array_and_dates(tmp_path):
    times = np.datetime64(START) + (2 * np.arange(400)).astype("m8[ms]")
    np.savez(tmp_path / "a.npz", table=np.rec.fromarrays([times, *MATRIX.T], names=["t", *SIGNALS]))
    assert_clean(read_recording(tmp_path / "a.npz"), calibrated=False)


def test_npz_unpickles_nothing_and_allocates_nothing_on_its_word(tmp_path):
    np.savez(tmp_path / "a.npz", **VARIABLES["vectors"], about=np.array({"a": 1}))
    assert noted(read_recording(tmp_path / "a.npz"), "objects are not read: 'about'")
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("ecg.npy", "w") as part:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**10,)}
        np.lib.format.write_array_header_1_0(part, header)
    refused(tmp_path / "a.npz", "10,000,000,000 values")


def test_plain_hdf5_with_attributes(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.attrs["sampling_rate"] = 500
        for role, samples in SIGNALS.items():
            file[f"signals/{role}"] = samples
        file["signals/carotid"].attrs["unit"] = "mmHg"
    assert_clean(read_recording(tmp_path / "a.h5"))


def test_hdf5_never_reads_another_file_nor_too_much(tmp_path):
    other = matlab_7_3(tmp_path, {"radial": SIGNALS["ecg"]})
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({**SIGNALS, "fs": 500, "radial": h5py.ExternalLink(other, "radial")})
    assert_clean(read_recording(tmp_path / "a.h5"), calibrated=False)
    for options, words in (
        ({"shape": (50,), "external": [(other, 0, 400)]}, "other files"),
        ({"shape": (10**10,), "chunks": (1000,)}, "10,000,000,000 values"),
    ):
        with h5py.File(tmp_path / "a.h5", "w") as file:
            file.create_dataset("ecg", dtype="f8", **options)
        refused(tmp_path / "a.h5", words)


def test_hdf5_with_a_heap_that_its_library_would_never_leave(tmp_path):
    content = opensignals_h5(tmp_path).read_bytes()
    entry = content.index(b"GCOL") + 16
    refused(save(tmp_path, content[:entry] + bytes(16) + content[entry + 16 :], "a.h5"), "damaged")


def test_matlab_level_4_with_units(tmp_path):
    variables = {**VARIABLES["labelled matrix"], "units": ["mV", "mmHg", "V"]}
    assert_clean(read_recording(matlab(tmp_path, variables, format="4")))


def test_a_bare_matrix_needs_roles_and_a_rate(tmp_path):
    path = matlab(tmp_path, {"val": MATRIX.T})
    refused(path, "--channel ecg=1.*--rate")
    channels = {"ecg": 1, "carotid": 2, "femoral": "val 3"}
    assert_clean(read_recording(path, rate_hz=500, channels=channels), calibrated=False)


def test_vectors_of_other_lengths_need_their_own_rates(tmp_path):
    variables = {"ecg": SIGNALS["ecg"], "radial": SIGNALS["carotid"][::4], "fs": 500}
    refused(matlab(tmp_path, variables), "save that as radial_fs")
    recording = read_recording(matlab(tmp_path, {**variables, "radial_fs": 125}))
    assert [channel.rate_hz for channel in recording.channels] == [500, 125]


def test_matlab_files_that_cannot_be_read(tmp_path):
    whole = matlab(tmp_path, VARIABLES["vectors"]).read_bytes()
    refused(save(tmp_path, whole[:2000], "a.mat"), "cut off")
    refused(save(tmp_path, b"MATLAB 7.3 MAT-file".ljust(600, b"\0"), "a.mat"), "damaged.*v7.3")
    refused(matlab(tmp_path, {"name": "text", "z": 1j * TIMES_S}), "no numeric vector")
    shape = struct.pack("<8I", 6, 8, 6, 0, 5, 8, 20_000, 20_000)
    for size, words in ((4_000_000_000, "would unpack"), (400_000_000, "400,000,000 values")):
        packed = zlib.compress(struct.pack("<2I", 14, size) + shape)
        bomb = whole[:128] + struct.pack("<2I", 15, len(packed)) + packed
        refused(save(tmp_path, bomb, "a.mat"), words)


def opensignals(folder, kept=range(400), devices=1, **changes):
    device = {
        "sampling rate": 500,
        "column": ["nSeq", "I1", "A1", "A2", "A3"],
        "label": ["A1", "carotid", "A3"],
        "sensor": ["ECGBIT", "RAW", "RAW"],
        "date": "2026-3-4",
        "time": "10:0:0.0",
        **changes,
    }
    described = {f"00:0{position}": {**device, "position": position} for position in range(devices)}
    header = f"# OpenSignals Text File Format. Version 1\n# {json.dumps(described)}\n# EndOfHeader"
    table = rows(None)
    cells = [[str(index % 16), "0", *table[index]] * devices + [""] for index in kept]
    return save(folder, text(header, cells, "\t"), "a.txt")


@pytest.mark.parametrize("name", ["A3", "5"])
def test_opensignals(tmp_path, name):
    recording = read_recording(opensignals(tmp_path), channels={"femoral": name})
    assert_clean(recording, calibrated=False)
    assert (recording.started_at, recording.notes, len(recording.channels)) == (START, (), 3)


def test_opensignals_counter_shows_lost_samples(tmp_path):
    recording = read_recording(opensignals(tmp_path, [*range(30), *range(35, 400)]))
    assert gaps(recording.channel("ecg")) == [30, 31, 32, 33, 34]
    assert noted(recording, "may be longer")


def test_opensignals_hdf5_has_its_gaps_and_a_bitalinos_skew(tmp_path):
    recording = read_recording(opensignals_h5(tmp_path))
    assert_clean(recording, calibrated=False)
    assert [channel.sensor.skew_us for channel in recording.channels] == [0, 37.5, 75]
    assert recording.started_at == START
    recording = read_recording(opensignals_h5(tmp_path, [*range(30), *range(35, 400)], "plux"))
    assert (gaps(recording.channel("ecg")), recording.channels[1].sensor) == (
        [*range(30, 35)],
        None,
    )


@pytest.mark.parametrize("digital", [0, 1, 4])
def test_opensignals_of_2015_has_no_list_of_columns(tmp_path, digital):
    recording = read_recording(opensignals_of_2015(tmp_path, digital))
    for role in ("ecg", "carotid"):
        np.testing.assert_array_equal(recording.channel(role).samples, SIGNALS[role])


def test_opensignals_with_two_devices(tmp_path):
    recording = read_recording(opensignals(tmp_path, devices=2), channels={"carotid": 9})
    assert (len(recording.channels), noted(recording, "its own clock")) == (6, True)


@pytest.mark.parametrize(
    "changes", [{"sampling rate": None}, {"column": 3}, {"label": list("abcdefg")}]
)
def test_opensignals_with_a_damaged_header(tmp_path, changes):
    refused(opensignals(tmp_path, **changes), "header is damaged")
