"""A table as people save it gives the clean result, or a message that names the cause."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.formats import read_recording
from core.formats import text as text_module
from core.formats.table.cells import clock_s, number
from core.support.progress import reporting_to
from tests.core.formats.samples import (
    HEADER,
    SIGNALS,
    assert_clean,
    gaps,
    noted,
    refused,
    rows,
    save,
    text,
)

CLEAN = text()
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
KOREAN = text("시간(초),심전도,경동맥 (mmHg),대퇴 동맥")
UNTIMED = "ecg,carotid (mmHg),femoral"


def changed(row, cells):
    return text(cells=[*rows()[:row], *cells, *rows()[row + 1 :]])


def grouped(mark):
    return [[*row[:3], f"{int(row[3]):,}".replace(",", mark)] for row in rows()]


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    **{name: KOREAN.encode(name) for name in ("utf-16", "utf-32", "cp949", "utf-8")},
    **{name: CLEAN.encode(name) for name in ("utf-16-le", "utf-16-be")},
    "cp1252": text("Zeit (s),EKG (µV),Carotide (mmHg),Fémorale").encode("cp1252"),
    "stray byte": b"\xff\n" + KOREAN.encode(),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "double spaced": CLEAN.replace("\n", "\r\r\n"),
    "no last newline": CLEAN.rstrip(),
    "decimal commas": GERMAN,
    "separator line": "sep=;\n" + GERMAN,
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "blanks": CLEAN.replace(",", " "),
    "blanks and decimal commas": GERMAN.replace(";", " "),
    "aligned": text("time s   lead II   left carotid (mmHg)   femoral", separator="    "),
    "comma and blank": CLEAN.replace(",", ", "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing on data only": text(cells=[[*row, "", ""] for row in rows()]),
    "empty first column": text("," + HEADER, [["", *row] for row in rows()]),
    "quoted decimal commas": text(cells=[[f'"{c.replace(".", ",")}"' for c in r] for r in rows()]),
    "grouped with commas": text(HEADER.replace(",", "\t"), grouped(","), "\t"),
    "grouped with blanks": text(HEADER.replace(",", ";"), grouped("\u202f"), ";"),
    "grouped with points": text(HEADER.replace(",", ";"), grouped("_"), ";").translate(
        str.maketrans("._", ",.")
    ),
    "typographic minus": CLEAN.replace("-", "−"),
    "titles": "Study 7, visit 2\n2026\nAge,61\n\n" + CLEAN,
    "padded title": "ECG and carotid study,,,\n,,,\n" + CLEAN,
    "numpy comment header": "# " + CLEAN,
    "units row": text("time,ecg,carotid,femoral\ns,mV,mm Hg,-"),
    "bracketed units row": text("'Elapsed time','II','carotid','femoral'\n(s),(mV),(mmHg),()"),
    "wrapped header": text('time_s,ecg,"carotid\n(mmHg)",femoral'),
    "empty rows": changed(50, [[], ["", "", "", ""], [" "], rows()[50]]) + "\n,,,\n\n",
    "comment among rows": changed(50, [["# sensor moved"], rows()[50]]),
    "a doubled tab": changed(50, [[*rows()[50][:2], "", *rows()[50][2:]]]).replace(",", "\t"),
    "remarks left off": text(HEADER + ",Comments"),
    "a row of counts": "fs=500\n" + text(UNTIMED + "\n400,400,400", rows(None)),
    "footer": CLEAN + "Mean,0.1,100,1500\nEnd of export\n",
    "capitals": CLEAN.upper(),
    "text column": text(HEADER + ",event", [[*row, '"cuff, on"'] for row in rows()]),
    "unnamed remark": changed(50, [[*rows()[50], "moved"]]),
    "wrapped remark": text(HEADER + ",event", [[*row, '"a\nb"'] for row in rows()]),
    "milliseconds": text(HEADER.replace("_s", " [ms]"), rows(lambda t: f"{1000 * t:.0f}")),
    "seconds, unit unsaid": CLEAN.replace("time_s", "Time"),
    "milliseconds, unit unsaid": text(HEADER.replace("_s", ""), rows(lambda t: f"{1000 * t:g}")),
    "unix time": text(cells=rows(lambda t: f"{1.7e9 + t:.3f}")),
    "clock": text(HEADER.replace("_s", ""), rows(lambda t: f"09:59:{t:06.3f}")),
    "clock and date": text(cells=rows(lambda t: f"2026-03-04T10:00:{t:06.3f}Z")),
    "clock, day first": text(cells=rows(lambda t: f"4 Mar 2026 1:00:{t:06.3f} PM")),
    "Korean clock": text(cells=rows(lambda t: f"2026. 3. 4. 오후 1:00:{t:06.3f}")),
    "minutes and seconds": text(cells=rows(lambda t: f"'0:{t:06.3f}'")),
    "over midnight": text(
        cells=rows(lambda t: f"23:59:{59.7 + t:06.3f}" if t < 0.299 else f"0:00:{t - 0.3:06.3f}")
    ),
    "pandas index": text("," + HEADER, [[str(i), *row] for i, row in enumerate(rows())]),
    "R row names": text(HEADER, [[f'"{i + 1}"', *row] for i, row in enumerate(rows())]),
    "time by another name": text("id,Zeitpunkt," + UNTIMED, [["7", *row] for row in rows()]),
    "header on two rows": text(
        "Time (ms),Ch1,Ch2,Ch3\n," + UNTIMED, rows(lambda t: f"{1000 * t:g}")
    ),
    "tenths of a second": text(cells=rows(lambda t: f"00:{t:04.1f}")),
    "many empty rows": CLEAN + ",,,\n" * 150_000,
    "time last": text(UNTIMED + ",t", [[*row[1:], row[0]] for row in rows()]),
    "rate in a title": "Sampling rate: 0.5 kHz\n" + text(UNTIMED, rows(None)),
    "interval in a title": "Interval=,2 ms\n" + text(UNTIMED, rows(None)),
}


@pytest.mark.parametrize("name", SAME)
def test_a_table_as_saved_gives_the_clean_result(tmp_path, name):
    assert_clean(read_recording(save(tmp_path, SAME[name])))


@pytest.mark.parametrize("name", ["clean", "decimal commas", "empty rows", "utf-16", "clock"])
def test_the_size_of_a_block_changes_nothing(tmp_path, monkeypatch, name):
    monkeypatch.setattr(text_module, "BLOCK_LETTERS", 97)
    assert_clean(read_recording(save(tmp_path, SAME[name])))


def test_a_clean_file_has_no_notes(tmp_path):
    recording = read_recording(save(tmp_path, CLEAN))
    assert (recording.notes, recording.source) == ((), "a.csv")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("cp949", "Korean (cp949)"),
        ("cp1252", "cp1252"),
        ("milliseconds, unit unsaid", "read as ms: 500 Hz"),
        ("a doubled tab", "doubled separator (the first is row 52)"),
        ("footer", "From row 402"),
        ("text column", "'event' is left out"),
        ("unix time", "counted from the first row"),
        ("rate in a title", "500 Hz, is the one the file states"),
    ],
)
def test_what_is_assumed_is_noted(tmp_path, name, words):
    assert noted(read_recording(save(tmp_path, SAME[name])), words)


REFUSED = {
    "empty": ("", "It is empty"),
    "blank": ("\n\n", "It is empty"),
    "header only": (HEADER + "\n", "no rows of numbers"),
    "one row": (text(cells=rows()[:1]), "only one row"),
    "only times": (text("time_s", [row[:1] for row in rows()]), "no signal"),
    "binary": (bytes(range(256)) * 9, "not text"),
    "words": (changed(50, [["0.100", "lead off", "1", "1"]]), "Row 52 of 'ecg' holds 'lead off'"),
    "words near the top": (changed(1, [["0.002", "a", "b", "c"]]), "Row 3 of 'ecg' holds 'a'"),
    "two files joined": (CLEAN + CLEAN, "Row 402 of 'time_s'"),
    "spare value": (changed(50, [[*rows()[50], "7"]]), "Row 52 has more values"),
    "commas for both jobs": (CLEAN.replace(".", ","), "has 4 names, but the rows below have"),
    "unquoted thousands": (text(cells=grouped(",")), "4 names|more values"),
    "two decimal marks": (GERMAN.replace("0,100;0,1411", "0,100;0.1411"), "decimal mark ','"),
    "no rate": (text(UNTIMED, rows(None)), "states no sampling rate.*--rate"),
    "counter": (text("sample," + UNTIMED, rows(lambda t: f"{500 * t:.0f}")), "may count samples"),
    "time by ones": (text("time," + UNTIMED, rows(lambda t: f"{500 * t:.0f}")), "may count"),
    "ms called s": (text(cells=rows(lambda t: f"{1000 * t:.0f}")), "gives 0.5 Hz.*true unit"),
    "s called ms": (CLEAN.replace("time_s", "time_ms"), "gives 500000 Hz"),
    "backwards": (text(cells=rows()[::-1]), "backwards at row 3"),
    "doubled row": (changed(50, [rows()[50]] * 2), "repeats at row 53"),
    "stopped clock": (text(cells=rows(lambda t: "1.5")), "never advances"),
    "rate changes": (text(cells=rows(lambda t: f"{max(t, 1.2 * t - 0.08):.5f}")), "unevenly"),
    "title against times": ("fs = 250 Hz\n" + CLEAN, "states a rate of 250 Hz.*gives 500 Hz"),
    "leap of years": (CLEAN + "9e7,1,1,1\n", "leaps by 9e.07 at row 402"),
    "units disagree": (text(HEADER + "\nms,mV,mmHg,V"), "disagree"),
    "a name too many": (text("id," + UNTIMED, rows(None)), "4 names, but the rows below have 3"),
    "a label before the names": (
        text("Channels:," + UNTIMED, [[*row, ""] for row in rows(None)]),
        "4 names, but the rows below have 3",
    ),
    "channels in rows": (",".join(["1.5"] * 600) + "\n", "600 channels"),
    "no names": (text("", rows()), "--channel ecg=2"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, name):
    content, words = REFUSED[name]
    refused(save(tmp_path, content), words)


@pytest.mark.parametrize("mark", ".,")
def test_thousands_that_look_like_decimals_are_refused(tmp_path, mark):
    cells = [["0", row[3]] for row in grouped(mark)]
    refused(save(tmp_path, text("ecg;femoral", cells, ";")), "thousands", rate_hz=500)


@pytest.mark.parametrize("cell", ["", " ", "NaN", "#N/A", "-", "inf", "null"])
@pytest.mark.parametrize("timed", [True, False])
def test_an_empty_cell_is_a_gap_in_its_channel_alone(tmp_path, cell, timed):
    cells = rows() if timed else rows(None)
    cells[100][-2] = cell
    path = save(tmp_path, text(HEADER if timed else UNTIMED, cells))
    recording = read_recording(path, rate_hz=500)
    assert [gaps(channel) for channel in recording.channels] == [[], [100], []]
    assert noted(recording, "1 gap (0.002 s in all, the first at 0.20 s) in 'carotid'")


def test_a_channel_that_starts_late_keeps_its_place(tmp_path):
    cells = [[*row[:3], row[3] if index > 349 else ""] for index, row in enumerate(rows())]
    assert gaps(read_recording(save(tmp_path, text(cells=cells))).channel("femoral")) == [
        *range(350)
    ]


@pytest.mark.parametrize("row", [["", "1", "2", "3"], ["0.200", "1"], []])
def test_a_row_that_cannot_be_placed_is_a_gap(tmp_path, row):
    recording = read_recording(save(tmp_path, changed(100, [row])))
    assert [gaps(channel) for channel in recording.channels] == [[100]] * 3


def test_without_times_a_row_of_empty_cells_is_a_gap_and_a_blank_line_is_not(tmp_path):
    cells = rows(None)
    cells[100:101] = [["", "", ""], []]
    recording = read_recording(save(tmp_path, text(UNTIMED, cells)), rate_hz=500)
    assert (gaps(recording.channel("ecg")), recording.duration_s) == ([100], 0.8)
    assert noted(recording, "1 empty line")


@pytest.mark.parametrize("header", ["radial\n", ""])
@pytest.mark.parametrize("mark", ".,")
def test_one_column(tmp_path, header, mark):
    cells = [f"{value:.2f}".replace(".", mark) for value in SIGNALS["carotid"]]
    cells[100] = ""
    path = save(tmp_path, header + "\n".join(cells) + "\n")
    (channel,) = read_recording(path, rate_hz=500, channels={"radial": 1}).channels
    assert gaps(channel) == [100]
    np.testing.assert_array_equal(channel.samples[101:], SIGNALS["carotid"][101:])


def test_a_jump_in_a_sample_counter_is_a_gap_even_where_it_starts_again(tmp_path):
    cells = rows(lambda time_s: str(round(500 * time_s) % 256))
    del cells[254:258]
    recording = read_recording(save(tmp_path, text("index," + UNTIMED, cells)), rate_hz=500)
    assert gaps(recording.channel("ecg")) == [254, 255, 256, 257]


@pytest.mark.parametrize("lost", [2, 6, 12])
def test_a_cut_off_last_row_gives_no_false_sample(tmp_path, lost):
    recording = read_recording(save(tmp_path, CLEAN[:-lost]))
    samples = recording.channel("femoral").samples
    np.testing.assert_array_equal(samples[np.isfinite(samples)], SIGNALS["femoral"][:-1])
    assert noted(recording, "cut off")


@pytest.mark.parametrize("timed", [True, False])
def test_without_a_header_roles_go_by_column_number(tmp_path, timed):
    path = save(tmp_path, "My recording\n" + text("", rows() if timed else rows(None)))
    channels = {role: str(column) for column, role in enumerate(SIGNALS, 1 + timed)}
    recording = read_recording(path, channels=channels, rate_hz=None if timed else 500)
    assert_clean(recording, calibrated=False)


def test_a_given_rate_must_agree_with_the_file(tmp_path):
    assert_clean(read_recording(save(tmp_path, CLEAN), rate_hz=500.1))
    refused(save(tmp_path, CLEAN), "given as 1000 Hz, but the file itself gives 500", rate_hz=1000)
    for rate_hz in (0, -5, np.nan, np.inf):
        refused(save(tmp_path, CLEAN), "a waveform needs", rate_hz=rate_hz)


def test_a_given_rate_settles_an_unclear_unit(tmp_path):
    path = save(tmp_path, text("time," + UNTIMED, rows(lambda time_s: f"{1e6 * time_s:.0f}")))
    refused(path, "steps by 2000 and has no unit")
    refused(path, "the file itself gives 500 Hz", rate_hz=250)
    assert_clean(read_recording(path, rate_hz=500))


def test_a_running_total_is_not_taken_for_time(tmp_path):
    totals = np.cumsum(np.abs(SIGNALS["ecg"]))
    cells = [[*row, f"{total:g}"] for row, total in zip(rows(None), totals, strict=True)]
    assert_clean(read_recording(save(tmp_path, text(UNTIMED + ",volume", cells)), rate_hz=500))


def test_unix_milliseconds_that_step_by_one_are_no_counter(tmp_path):
    content = text("timestamp," + UNTIMED, rows(lambda time_s: f"{1.7e12 + 500 * time_s:.0f}"))
    assert read_recording(save(tmp_path, content)).channel("ecg").rate_hz == 1000


def test_reading_reports_progress_and_can_be_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(text_module, "BLOCK_LETTERS", 2000)
    shares = []

    def stop_at_the_third(share):
        shares.append(share)
        if len(shares) == 3:
            raise KeyboardInterrupt

    with reporting_to(stop_at_the_third), pytest.raises(KeyboardInterrupt):
        read_recording(save(tmp_path, CLEAN))
    assert 0 < shares[0] <= shares[-1] <= 1


@given(st.floats(-1e9, 1e9), st.sampled_from([".,", ",.", ". ", ",\xa0", ".'"]), st.booleans())
def test_a_number_is_read_under_any_convention(value, marks, group):
    written = f"{value:{',' * group}.4f}".translate(str.maketrans(".,", marks))
    assert number(written, marks[0]) == float(f"{value:.4f}")


@given(st.datetimes())
def test_a_dated_clock_counts_from_1970(moment):
    expected_s = (moment - moment.replace(1970, 1, 1, 0, 0, 0, 0)).total_seconds()
    assert clock_s(moment.isoformat(" ")) == pytest.approx(expected_s, abs=1e-4, rel=0)


@given(
    cells=st.lists(
        st.lists(st.none() | st.floats(-1e6, 1e6), min_size=2, max_size=2), min_size=2, max_size=30
    ),
    dialect=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", "|."]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp949"]),
)
def test_any_values_come_back_exactly(tmp_path_factory, cells, dialect, ending, encoding):
    separator, mark = dialect
    lines = [
        separator.join("" if v is None else repr(v).replace(".", mark) for v in (i / 250, *row))
        for i, row in enumerate(cells)
    ]
    content = ending.join([separator.join(["시간", "심전도", "요골동맥"]), *lines, ""])
    recording = read_recording(save(tmp_path_factory.mktemp("t"), content.encode(encoding)))
    assert recording.channel("ecg").rate_hz == 250
    found = [recording.channel(role).samples for role in ("ecg", "radial")]
    np.testing.assert_array_equal(np.transpose(found), np.array(cells, dtype=float))
