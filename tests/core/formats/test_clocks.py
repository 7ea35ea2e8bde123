"""Tables whose channels do not share one even clock."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.formats import read_recording
from core.formats.timing.alignment import delayed
from tests.core.formats.samples import gaps, noted, refused, save, text
from tests.core.formats.writers import matlab, matlab_7_3

TIMES_S = np.arange(1500) / 250
LATE_S = TIMES_S + 0.009


def wave(times_s):
    return 20 * np.sin(8 * times_s)


def table(folder, header, *columns):
    """Shorter columns end in empty cells."""
    size = max(map(len, columns))
    cells = [[_cell(column, row) for column in columns] for row in range(size)]
    return save(folder, text(header, cells))


def _cell(column, row):
    value = column[row] if row < len(column) else np.nan
    return value if isinstance(value, str) else f"{value:.13g}".replace("nan", "")


def assert_in_step(recording, atol=0.005):
    """Both waves lie where their times put them, to 0.03 ms."""
    for role in ("carotid", "femoral"):
        channel = recording.channel(role)
        expected = wave(np.arange(channel.samples.size) / channel.rate_hz)
        assert np.isfinite(channel.samples).mean() > 0.8
        assert np.nanmax(np.abs(channel.samples - expected)) < atol


COLUMNS = {
    "t": TIMES_S,
    "T": LATE_S,
    "m": 1000 * LATE_S,
    "c": wave(TIMES_S),
    "f": wave(LATE_S),
    "u": 1.7e9 + LATE_S + 0.3,
}


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("time,carotid,time,femoral", "tcTf"),
        ("Time (s),carotid,Time (s).1,femoral", "tcTf"),
        ("time (s),carotid,time (ms),femoral", "tcmf"),
        ("x1,carotid,x2,femoral", "tcTf"),
        (",carotid,,femoral", "tcTf"),
        ("Zeit,carotid,Achse,femoral", "tcTf"),
        ("carotid,time,femoral,time", "ctfT"),
        ("t1,t2,carotid,femoral", "tTcf"),
        ("t_fem,t_car,carotid,femoral", "Ttcf"),
        ("time,carotid,femoral,femoral_time", "tcfT"),
        ("carotid_x,carotid_y,femoral_x,femoral_y", "tcTf"),
        ("time,carotid,timestamp,time,femoral", "tcuTf"),
    ],
)
def test_each_channel_follows_its_own_clock(tmp_path, header, order):
    recording = read_recording(table(tmp_path, header, *(COLUMNS[key] for key in order)))
    assert_in_step(recording)
    assert (len(recording.channels), noted(recording, "by 9 ms")) == (2, True)


def test_a_clock_that_could_be_either_channels_is_refused(tmp_path):
    for header, order in (
        ("time,carotid,femoral,time2", "tcfT"),
        ("time (s),carotid,femoral,time (ms)", "tcfm"),
        ("time A,time B,carotid,femoral", "tTcf"),
    ):
        refused(table(tmp_path, header, *(COLUMNS[key] for key in order)), "hold different times")
    arrays = {"carotid": COLUMNS["c"], "femoral": COLUMNS["f"], "t1": TIMES_S, "t2": LATE_S}
    refused(matlab(tmp_path, arrays), "different times")


@pytest.mark.parametrize("other", [1.7e9 + TIMES_S, np.floor(TIMES_S + 0.5)])
def test_a_clock_of_another_kind_moves_no_channel(tmp_path, other):
    columns = (TIMES_S, wave(TIMES_S), other, wave(TIMES_S))
    assert_in_step(read_recording(table(tmp_path, "time,carotid,timestamp,femoral", *columns)))


@pytest.mark.parametrize("other", [1000 * TIMES_S, 123_456 + 1000 * TIMES_S])
def test_the_same_rows_times_in_another_unit_move_no_channel(tmp_path, other):
    columns = (TIMES_S, wave(TIMES_S), wave(TIMES_S), other)
    assert_in_step(read_recording(table(tmp_path, "time_s,carotid,femoral,time_ms", *columns)))


def test_clocks_without_a_unit_keep_their_offset_under_a_given_rate(tmp_path):
    ticks = np.arange(1500.0)
    columns = (ticks, wave(ticks / 1000), ticks + 7, wave((ticks + 7) / 1000))
    path = table(tmp_path, "time,carotid,time,femoral", *columns)
    assert_in_step(read_recording(path, rate_hz=1000))


def test_clocks_of_other_rates_and_lengths_stay_in_step_across_a_gap(tmp_path):
    fast_s = np.r_[TIMES_S[:700], TIMES_S[700:] + 0.1013]
    slow_s = np.arange(600) / 100 + 0.003
    slow_s[300:] += 0.1345
    columns = (fast_s, wave(fast_s), slow_s, wave(slow_s))
    assert_in_step(read_recording(table(tmp_path, "t,carotid,t,femoral", *columns)), atol=0.04)
    arrays = {"carotid": {"v": columns[1], "t": fast_s}, "femoral": {"t": slow_s, "v": columns[3]}}
    for write in (matlab, matlab_7_3):
        assert_in_step(read_recording(write(tmp_path, arrays)), atol=0.04)


@pytest.mark.parametrize(("every", "first"), [(2, 0), (5, 3), (10, 9), (2.5, 0), (10 / 3, 0)])
@pytest.mark.parametrize("timed", [True, False])
def test_a_padded_column_is_read_at_its_own_rate(tmp_path, every, first, timed):
    times_s = np.arange(3000) / 1000
    places = np.arange(first, 2998, every)
    padded = np.full(times_s.size, np.nan)
    padded[np.floor(places + 0.499).astype(int)] = wave(places / 1000)
    padded[1500:1600] = np.nan
    columns = [times_s, wave(times_s), padded][not timed :]
    path = table(tmp_path, ",".join(["time", "carotid", "femoral"][not timed :]), *columns)
    recording = read_recording(path, rate_hz=1000)
    assert recording.channel("femoral").rate_hz == pytest.approx(1000 / every)
    assert_in_step(recording, atol=0.05)
    assert noted(recording, "'femoral' has empty cells between its samples")


def test_cells_that_are_lost_at_random_stay_gaps(tmp_path):
    lost = np.random.default_rng(0).random(TIMES_S.size) < 0.4
    path = table(tmp_path, "time,radial", TIMES_S, np.where(lost, np.nan, wave(TIMES_S)))
    assert gaps(read_recording(path).channel("radial")) == np.flatnonzero(lost).tolist()


def test_tables_of_two_rates_that_were_merged_by_time(tmp_path):
    other_s = (np.arange(1800) / 300).round(9)
    times_s = np.union1d(TIMES_S, other_s)
    own = (np.where(np.isin(times_s, each), wave(times_s), np.nan) for each in (TIMES_S, other_s))
    recording = read_recording(table(tmp_path, "time_s,carotid,femoral", times_s, *own))
    assert [channel.rate_hz for channel in recording.channels] == [250, 300]
    assert_in_step(recording)


def packets(folder, header, kept, size=8, turn=256):
    late_s = np.random.default_rng(3).exponential(0.004, kept.max() // size + 1)
    arrived_s = np.maximum.accumulate((kept // size + 1) * size / 250 + late_s[kept // size])
    return table(folder, header, kept % turn, wave(kept / 250), arrived_s.round(3))


@pytest.mark.parametrize("lost", [0, 8, 264])
@pytest.mark.parametrize("counter", ["Sample Index", "pkg"])
def test_packet_times_give_the_rate_and_the_counter_the_gaps(tmp_path, counter, lost):
    kept = np.delete(np.arange(4000), range(2000, 2000 + lost))
    recording = read_recording(packets(tmp_path, f"{counter},radial,time_s", kept))
    radial = recording.channel("radial")
    assert (radial.rate_hz, gaps(radial)) == (250, [*range(2000, 2000 + lost)])
    assert noted(recording, "packets")


def test_a_link_that_stalls_and_catches_up_loses_nothing(tmp_path):
    rows = np.arange(8000)
    arrived_s = (rows // 10 + 1) / 100
    arrived_s[3000:3700] = arrived_s[3700]
    path = table(tmp_path, "counter,radial,time_s", rows, wave(rows / 1000), arrived_s)
    radial = read_recording(path).channel("radial")
    assert (radial.rate_hz, radial.samples.size, gaps(radial)) == (1000, 8000, [])


def test_a_counter_shows_a_loss_that_coarse_times_hide(tmp_path):
    rows = np.delete(np.arange(4000), 2005)
    path = table(tmp_path, "sample,radial,time_s", rows, wave(rows / 1000), rows // 10 / 100)
    assert gaps(read_recording(path).channel("radial")) == [2005]


def test_row_numbers_do_not_excuse_uneven_times(tmp_path):
    uneven_s = np.cumsum(0.004 + 0.003 * np.sin(np.arange(1500) / 20))
    path = table(tmp_path, "index,radial,time_s", np.arange(1500), wave(uneven_s), uneven_s)
    refused(path, "unevenly spaced")


def test_packet_times_without_a_counter_are_refused_once_much_is_lost(tmp_path):
    whole = packets(tmp_path, "a,radial,time_s", np.arange(4000), turn=1)
    assert read_recording(whole).channel("radial").rate_hz == 250
    kept = np.delete(np.arange(4000), range(2000, 2200))
    refused(packets(tmp_path, "a,radial,time_s", kept, turn=1), "time")


@given(st.floats(0, 5))
def test_a_delay_by_any_part_of_a_sample_keeps_the_wave(lag):
    moved = delayed(wave(TIMES_S + lag / 250), lag, 250)
    assert np.isnan(moved).sum() == round(lag)
    assert np.nanmax(np.abs(moved - wave(np.arange(moved.size) / 250))) < 0.01


def test_a_delay_leaves_a_clipped_signal_on_its_rail():
    assert delayed(np.minimum(wave(TIMES_S), 10), 0.4, 250).max() == 10
