import json
import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.circulation import Baseline, Reading, from_readings
from core.circulation.baseline import Sample
from core.circulation.result import Flag, Parameters
from core.errors import InputError


def cuffs(count, tilt_deg=0.0, level=0.0):
    return Baseline(tuple(Sample(str(n), tilt_deg, 0.0, level, None) for n in range(count)))


@pytest.fixture(scope="module")
def visit():
    return from_readings([Reading(120, 80, 62), Reading(120, 80, 62)])


def at(estimate, *parameters):
    step = replace(
        estimate.course[-1], parameters=Parameters(*parameters), cuff_level=parameters[0]
    )
    return replace(estimate, course=(step,))


@pytest.mark.parametrize(
    ("parameters", "index"),
    [((0, 0.3, 0), 50), ((0.1, 0, -0.1), 73.1), ((0, 0, 0.2), 26.9), ((None, None, -0.1), 73.1)],
)
def test_the_index_follows_its_formula(visit, parameters, index):
    fatigue = cuffs(3).compare(at(visit, *parameters)).fatigue
    assert fatigue.index == pytest.approx(index, abs=0.05)
    assert ("heart rate alone" in fatigue.basis) == (parameters[0] is None)


def test_a_baseline_of_rates_alone_ignores_todays_pressure(visit):
    assert cuffs(3, level=None).compare(at(visit, 0.4, 0, 0)).fatigue.index == 50


def test_a_baseline_builds_up_over_visits_and_counts_each_reading_once(visit):
    first = Baseline().including(visit)
    assert first.holds(visit)
    assert first.including(visit) == first
    assert "has 2 cuff readings so far" in first.compare(visit).fatigue.reason
    later = from_readings([Reading(122, 79, 63)])
    assert not first.holds(later)
    fatigue = first.including(later).compare(later).fatigue
    assert fatigue.index == pytest.approx(50, abs=3)
    assert "3 cuff readings" in fatigue.basis
    assert "this measurement among them" in fatigue.basis


def test_beats_need_three_minutes():
    def beats(start_s):
        return from_readings([Reading(120, 80, 60, time_s=start_s + n) for n in range(96)])

    first = beats(0)
    baseline = Baseline().including(first)
    assert "has 95 s of beats so far" in baseline.compare(first).fatigue.reason
    assert baseline.including(beats(9000)).compare(first).fatigue.index == pytest.approx(50, abs=1)


def test_only_like_postures_are_compared(visit):
    assert "another posture" in cuffs(3, tilt_deg=30).compare(visit).fatigue.reason


@pytest.mark.parametrize("code", ["irregular", "clipped", "poor_fit", "no_heart_rate"])
def test_a_doubtful_fit_gets_no_index_and_makes_no_baseline(visit, code):
    doubtful = cuffs(3).compare(replace(visit, flags=(Flag(code, ""),)))
    assert doubtful.fatigue.index is doubtful.course[0].fatigue_index is None
    with pytest.raises(InputError, match=doubtful.fatigue.reason):
        Baseline().including(doubtful)


def test_a_saved_baseline_reads_back(visit, tmp_path):
    baseline = Baseline().including(visit)
    baseline.write(tmp_path / "rested.json")
    assert Baseline.read(tmp_path / "rested.json") == baseline


def test_version_1_stays_readable():
    stored = """{"format": "upstroke-rested-baseline", "version": 1, "samples": [{"key": "a",
        "tilt_deg": 0, "beat_length": 0.1, "pressure_level": null, "beats_s": 200}]}"""
    assert Baseline.from_json(json.loads(stored)).describe() == "3 min of beats"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a rested baseline"),
        (b"\xff\xfe\x00", "not a rested baseline"),
        (b"null", "not a rested baseline"),
        (b'{"schema": 1}', "not a rested baseline"),
        (b'{"format": "upstroke-rested-baseline", "version": 2}', "newer"),
        (b'{"format": "upstroke-rested-baseline", "version": 1}', "damaged"),
    ],
)
def test_other_files_are_refused(content, words, tmp_path):
    (tmp_path / "rested.json").write_bytes(content)
    with pytest.raises(InputError, match=words):
        Baseline.read(tmp_path / "rested.json")


@given(
    field=st.sampled_from(["key", "tilt_deg", "beat_length", "pressure_level", "beats_s"]),
    value=st.none() | st.floats() | st.text(max_size=3) | st.lists(st.integers(), max_size=1),
)
def test_a_damaged_value_is_refused_or_harmless(visit, field, value):
    stored = cuffs(4).to_json()
    stored["samples"][0][field] = value
    try:
        baseline = Baseline.from_json(stored)
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert math.isfinite(baseline.compare(visit).fatigue.index)
