from datetime import datetime, time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.formats.entries.readings import holds_readings, read_readings

VALUES = [(120, 80, 61.5), (134, 85, 70)]


def saved(folder, text, encoding="utf-8"):
    path = folder / "readings.csv"
    path.write_bytes(text.encode(encoding))
    return path


def vitals(table):
    return [(one.sbp_mmhg, one.dbp_mmhg, one.heart_rate_bpm) for one in table.readings]


def apart_s(table):
    return table.readings[1].time_s - table.readings[0].time_s


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,sbp,dbp,hr\nmin,mmHg,mmHg,bpm\n0,120,80,61.5\n15,134,85,70\n", "utf-8"),
        ("time_s,sbp,dbp,hr\n0,120,80,61.5\n900,134,85,70\n", "utf-8"),
        (
            "Time (min);SYS (mmHg);DIA (mmHg);Pulse (1/min)\r\n0;120;80;61,5\r\n15;134;85;70",
            "cp1252",
        ),
        (
            "Demo log\n\ntime\tSBP\tDBP\tHR\t\nh:mm\tmmHg\tmmHg\tbpm\n8:00\t120\t80\t61.5\t\n\n"
            "8:15\t134\t85\t70\t\n",
            "utf-16",
        ),
        (
            "시간,수축기혈압,이완기혈압,맥박\n오후 11:50,120,80,61.5\n오전 12:05,134,85,70\n",
            "cp949",
        ),
        (
            "Date,Time,BP,Heart rate\n2026-03-31,23:50,120/80,61.5\n2026-04-01,00:05,134 / 85,70\n",
            "utf-8-sig",
        ),
        ("timestamp,sbp,dbp,hr\n31.03.2026 23:50,120,80,61.5\n01.04.2026 00:05,134,85,70", "utf-8"),
        ("time,sbp,dbp,hr\n3/31/26 11:50 PM,120,80,61.5\n4/1/26 12:05 AM,134,85,70", "utf-8"),
        (
            "time,sbp,dbp,hr\n2026-03-31T08:00:00Z,120,80,61.5\n2026-03-31T08:15:00Z,134,85,70",
            "utf-8",
        ),
    ],
)
def test_tables_as_people_save_them_read_alike(text, encoding, tmp_path):
    path = saved(tmp_path, text, encoding)
    table = read_readings(path)
    assert (vitals(table), apart_s(table), table.notes) == (VALUES, 900, ())
    assert holds_readings(path)


def test_a_workbook_with_dates_and_times(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "Systolic", "Diastolic", "Pulse"])
    book.active.append([datetime(2026, 3, 1), time(8, 0), *VALUES[0]])
    book.active.append([datetime(2026, 3, 2), time(8, 15), *VALUES[1]])
    book.save(tmp_path / "log.xlsx")
    table = read_readings(tmp_path / "log.xlsx")
    assert (vitals(table), apart_s(table)) == (VALUES, 86_400 + 900)


def test_postures_gaps_kilopascals_and_unused_columns(tmp_path):
    text = "sbp (kPa),dbp (kPa),hr,posture,pulse pressure\n16,10,,Sitting,6\n,,70,,\n16,10,60,70°,6"
    table = read_readings(saved(tmp_path, text), tilt_deg=5)
    assert [reading.tilt_deg for reading in table.readings] == [30, 5, 70]
    assert vitals(table)[:2] == [pytest.approx((120, 75, None), abs=0.1), (None, None, 70)]
    assert "a minute apart" in table.notes[0]
    assert "'pulse pressure'" in table.notes[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\n1,2", "needs a header"),
        ("sbp,dbp\n", "no readings"),
        ("sbp,dbp\n120,80\n80,120", "Row 3: Systolic pressure"),
        ("sbp,dbp\n120,\n", "no whole readings"),
        ("sbp,dbp\nhigh,low\n120,80", "Row 2: 'high' under 'sbp' is not a number"),
        ("sbp,dbp\n120,80\n12O,80", "Row 3: '12o' under 'sbp' is not a number"),
        ("sbp,dbp,hr\n120,80,61,5", "Row 2 has more cells"),
        ("sbp,sys,dbp\n120,121,80", "give the same value"),
        ("time,hr\n0,60\n1,61\n2,62", "Give 'time' a unit"),
        ("time,hr\n8:00,60\n,61", "Row 3 has no time"),
        ("time,hr\n8:00,60\nnoon,61", "Row 3: 'noon' is not a time"),
        ("date,hr\n2026-02-30,60", "is not a time"),
        ("date,hr\n01/02/2026,60\n01/03/2026,61", "day or the month"),
        ("time,hr\n2026-01-02 8:00,60\n9:00,61", "date in every row"),
    ],
)
def test_what_cannot_be_read_is_named(text, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read_readings(saved(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    ["time,ecg,hr\n0,0.1,60", "time,pulse\n0,55.2", "time,bp\n0,80.1", "time,radial\n0,1", ""],
)
def test_waveforms_are_not_taken_for_readings(text, tmp_path):
    assert not holds_readings(saved(tmp_path, text))


CELLS = st.sampled_from(["120", "80", "", "8:15", "2026-01-02", "1/2/3", "inf", "9/", "1e400"])


@given(st.lists(st.lists(CELLS | st.text('0123456789:/-." ', max_size=9), max_size=5), max_size=4))
def test_any_cells_give_readings_or_a_refusal(tmp_path_factory, rows):
    text = "\n".join(["hr,time,bp,date,tilt", *map(",".join, rows)])
    try:
        table = read_readings(saved(tmp_path_factory.mktemp("table"), text))
    except InputError as error:
        assert "readings.csv" in str(error)
    else:
        assert 1 <= len(table.readings) <= len(rows)


@pytest.mark.parametrize(
    "form", ["%d %b %Y %H:%M", "%d-%b-%y %H:%M:%S", "%B %d, %Y %I:%M %p", "%d. %B %Y, %H:%M"]
)
def test_a_month_by_name_keeps_the_days_apart(form, tmp_path):
    first = datetime(2026, 3, 31, 8)
    second = datetime(2026, 4, 2, 20, 15)
    path = saved(tmp_path, f"time;hr\n{first:{form}};60\n{second:{form}};70\n")
    assert apart_s(read_readings(path)) == (second - first).total_seconds()


@pytest.mark.parametrize("stamp", ["31 okt 2026 08:00", "08:00:00 31/10/2026"])
def test_a_date_that_cannot_be_read_is_never_dropped(stamp, tmp_path):
    with pytest.raises(InputError, match=r"Row 2: .* is not a time"):
        read_readings(saved(tmp_path, f"time;hr\n{stamp};60\n"))


def test_a_row_with_one_pressure_keeps_its_heart_rate(tmp_path):
    table = read_readings(saved(tmp_path, "sbp,dbp,hr\n120,80,61\n,85,70\n130,,\n134,85,70\n"))
    assert vitals(table) == [(120, 80, 61), (None, None, 70), (134, 85, 70)]
    assert "2 rows with only one of the two pressures (the first is row 3)" in table.notes[1]


@pytest.mark.parametrize(
    ("header", "first", "second", "expected_s"),
    [
        ("time", "46085.34375", "46085.3541666667", 900),
        ("Date/Time", "46085", "46086", 86400),
        ("date", "46085.25", "46087.5", 2.25 * 86400),
        ("date,time", "46085,0.9375", "46086,0.0625", 3 * 3600),
        ("date,time", "46085,22:30", "46086,01:30", 3 * 3600),
        ("time", "46085", "46985", 900),  # seconds since midnight
        ("time_s", "46085.5", "46086.25", 0.75),
    ],
)
def test_excels_serial_dates_are_days(tmp_path, header, first, second, expected_s):
    table = read_readings(saved(tmp_path, f"{header},sbp,dbp\n{first},120,80\n{second},134,85\n"))
    assert apart_s(table) == expected_s
