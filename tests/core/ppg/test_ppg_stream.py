from dataclasses import replace
from functools import cache
from itertools import cycle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import analyze
from core.errors import InputError
from core.inputs.recording import Channel, Recording
from core.inputs.settings import PPG_WINDOWS, Settings
from core.ppg import WindowStream, measure_windows
from device.simulator import SimulatedPerson, simulate

RATES_HZ = {"ecg": 250.0, "ppg": 125.0}


@cache
def signals():
    person = SimulatedPerson(ectopic_every=7, ppg_delay_s=0.3)
    recording = simulate(person, 36, rate_hz=250, ppg=True)
    ppg = recording.channel("ppg").samples[::2].copy()
    ppg[2000:2150] = np.nan
    return {"ecg": recording.channel("ecg").samples, "ppg": ppg}


def plain(beats):
    return [
        (b.time_s, b.window_s, b.reason, b.samples.get("ppg", np.empty(0)).tolist()) for b in beats
    ]


def streamed(sizes, window="adaptive", beats=None):
    stream = WindowStream(RATES_HZ, Settings(ppg_window=window), beats=beats)
    out = []
    rest = dict(signals())
    for counts in cycle(sizes):
        chunks = {role: rest[role][:count].copy() for role, count in zip(rest, counts, strict=True)}
        out += stream.push(chunks)
        for role, chunk in chunks.items():
            rest[role] = rest[role][chunk.size :]
            chunk[:] = 0  # a caller may use its buffer again
        if not any(samples.size for samples in rest.values()):
            return plain(out + stream.finish())
    raise AssertionError


@cache
def whole_file():
    return analyze(
        Recording(tuple(Channel(role, s, RATES_HZ[role], role) for role, s in signals().items()))
    )


SIZES = st.lists(st.tuples(st.integers(3, 4000), st.integers(3, 4000)), min_size=1, max_size=5)


@settings(max_examples=15)
@given(sizes=SIZES, window=st.sampled_from(PPG_WINDOWS))
def test_chunking_never_changes_the_result(sizes, window):
    assert streamed(sizes, window) == streamed([(10**6, 10**6)], window)


@settings(max_examples=15)
@given(sizes=SIZES)
def test_given_its_r_peaks_the_stream_equals_the_whole_file(sizes):
    assert streamed(sizes, beats=whole_file().beats) == plain(whole_file().ppg.windows.beats)


def test_finding_its_own_r_peaks_the_stream_cuts_the_same_windows():
    live = streamed([(100, 50)])
    whole = plain(whole_file().ppg.windows.beats)
    assert len(whole) > 35
    assert [beat[1:] for beat in live] == [beat[1:] for beat in whole]
    assert [beat[0] for beat in live] == pytest.approx([beat[0] for beat in whole], abs=0.001)


def test_beats_paired_with_another_r_peak_give_no_transit_time():
    windows = whole_file().ppg.windows
    wrong = [replace(beat, time_s=beat.time_s - 0.9) for beat in windows.beats[:3]]
    result = measure_windows(replace(windows, beats=(*wrong, *windows.beats[3:])))
    assert np.isnan(result.beat_transit_ms[:3]).all()
    assert result.transit_ms == pytest.approx(whole_file().ppg.transit_ms, abs=2)


def test_memory_stays_flat_and_beats_come_promptly():
    stream = WindowStream(RATES_HZ)
    held = []
    waits_s = []
    for second in range(216):
        chunks = {role: s.reshape(36, -1)[second % 36] for role, s in signals().items()}
        waits_s += [second + 1 - beat.time_s for beat in stream.push(chunks)]
        held.append(sum(each.stop - each.first for each in stream._buffers.values()))
    assert max(held) <= 20 * sum(RATES_HZ.values())
    assert len(waits_s) > 200
    assert max(waits_s) < 12.2


def test_a_channel_that_stops_cannot_fill_the_memory():
    with pytest.raises(InputError, match="ecg channel is over 120 s behind"):
        WindowStream(RATES_HZ).push({"ppg": np.zeros(200 * 125)})


@pytest.mark.parametrize("rates_hz", [{"ecg": 250}, {"ppg": 125}, {"ecg": 250, "ppg": 5}])
def test_unusable_channels_are_refused(rates_hz):
    with pytest.raises(InputError, match="PPG windows need"):
        WindowStream(rates_hz)


def test_a_finished_stream_takes_no_more():
    stream = WindowStream(RATES_HZ)
    assert stream.finish() == []
    with pytest.raises(InputError, match="finished"):
        stream.push({"ppg": np.zeros(5)})
