import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.support.arrays import runs
from device.layout import Input, Layout
from device.protocols.decoder import Gap
from device.ring import Ring
from device.timeline import Timeline

LAYOUT = Layout((Input(1, "a", "ecg"),), 1000.0, simulated=False, source="Bench")


def stream(timeline, start_s, seconds, rate_hz=1000):
    """From a device that cannot count its losses, in real time."""
    for step in range(1, round(seconds * 50) + 1):
        timeline.add([np.ones((rate_hz // 50, 1))], start_s + step / 50, counts_every_loss=False)


def gaps(timeline):
    return runs(np.isnan(timeline.ring.read(0, timeline.ring.count)[0])).tolist()


@given(st.lists(st.integers(0, 130), max_size=12), st.integers(-50, 600), st.integers(0, 200))
def test_the_ring_holds_the_latest_samples_at_their_own_indices(sizes, start, length):
    ring = Ring(2, 100)
    for size in sizes:
        ring.append(np.arange(ring.count, ring.count + size)[:, None] * [1.0, -1.0])
    wanted = np.arange(start, start + length)
    held = (wanted >= max(ring.count - 100, 0)) & (wanted < ring.count)
    np.testing.assert_equal(
        ring.read(start, start + length), np.where(held, [wanted, -wanted], np.nan)
    )


def test_a_counted_loss_is_a_gap_of_its_own_length():
    timeline = Timeline(LAYOUT, 10)
    timeline.add([np.ones((10, 1)), Gap(7), np.ones((5, 1))], 0)
    assert gaps(timeline) == [[10, 17]]
    assert (timeline.gaps, timeline.lost_samples, timeline.recording(0, 99).notes) == (1, 7, ())


def test_an_unknown_loss_is_longer_than_any_heartbeat_and_adds_no_time():
    timeline = Timeline(LAYOUT, 10)
    timeline.add([np.ones((1000, 1)), *[Gap(None), np.ones((100, 1))] * 5, np.ones((5000, 1))], 0)
    assert (gaps(timeline), timeline.gaps, timeline.ring.count) == ([[1000, 4400]], 1, 6500)
    assert "unknown number" in timeline.recording(0, 6500).notes[0]
    assert "unknown number" in timeline.recording(4200, 6500).notes[0]
    assert timeline.recording(0, 1000).notes == timeline.recording(4400, 6500).notes == ()


@pytest.mark.parametrize(("outage_s", "gap"), [(0.5, 3000), (20, 20_000), (86_400, 60_000)])
def test_an_outage_is_a_gap_that_never_pushes_the_samples_out(outage_s, gap):
    timeline = Timeline(LAYOUT, 10)
    timeline.add([np.ones((10_000, 1))], 0)
    timeline.interrupt()
    timeline.add([np.ones((5000, 1))], outage_s)
    assert gaps(timeline) == [[10_000, 10_000 + gap]]


def test_samples_that_were_only_late_leave_no_gap():
    timeline = Timeline(LAYOUT, 10)
    stream(timeline, 0, 1)
    for step in range(10):
        timeline.add([np.ones((100, 1))], 1.9 + step / 100, counts_every_loss=False)
    stream(timeline, 2, 5)
    assert (gaps(timeline), timeline.ring.count, timeline.warning) == ([], 7000, None)


def test_a_pause_that_is_never_made_up_is_a_gap():
    timeline = Timeline(LAYOUT, 10)
    stream(timeline, 0, 1)
    stream(timeline, 1.4, 5)
    assert gaps(timeline) == [[1000, 4000]]
    assert timeline.ring.count == 6400


@pytest.mark.parametrize("true_hz", [500, 950, 2000])
def test_a_wrong_stated_rate_is_reported_and_noted(true_hz):
    timeline = Timeline(LAYOUT, 10)
    stream(timeline, 0, 10, true_hz)
    assert f"about {true_hz} Hz" in timeline.warning
    recording = timeline.recording(0, 100)
    assert (recording.notes, recording.rate_in_doubt) == ((timeline.warning,), True)


def test_a_recording_is_cut_to_what_is_held_and_dated_by_its_first_sample():
    timeline = Timeline(LAYOUT, 10)
    timeline.add([np.ones((4000, 1))], 0)
    whole = timeline.recording(-500, 9000)
    late = timeline.recording(3000, 4000)
    assert not whole.rate_in_doubt
    assert (whole.duration_s, whole.source, whole.channel("ecg").name) == (4, "Bench", "a")
    assert (late.started_at - whole.started_at).total_seconds() == pytest.approx(3)


def test_more_than_memory_should_hold_is_refused():
    with pytest.raises(InputError, match="at most"):
        Timeline(LAYOUT, 10**6)
