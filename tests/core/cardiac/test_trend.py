import json
from dataclasses import replace

import numpy as np
import pytest

from tests.core.cardiac.examples import RATE_HZ, K, line, windkessel


def test_each_minute_follows_its_own_flow():
    minutes = [windkessel(1.8, 60), windkessel(1.2, 60, 80), 0.8 * windkessel(1.2, 70, 80)]
    output = line(np.concatenate(minutes)).cardiac_output
    flows = 0.06 * 1.5 * np.array([90 / 1.8, 90 / 1.2, 72 / 1.2])
    assert [point.l_min for point in output.trend] == pytest.approx(flows, rel=0.04)
    assert [point.heart_rate_bpm for point in output.trend] == pytest.approx([70, 80, 80], abs=1)
    assert [point.end_s for point in output.trend] == pytest.approx([60, 120, 190])
    assert output.trend[0].stroke_volume_ml == pytest.approx(1000 * flows[0] / 70, rel=0.04)
    assert output.l_min == pytest.approx(np.average(flows, weights=[6, 6, 7]), rel=0.03)
    assert "3 of 3 minutes" in output.basis


@pytest.mark.parametrize("lost", [np.nan, 0.0, 300.0], ids=["gap", "open to air", "flush"])
def test_a_lost_minute_has_a_reason_and_spoils_no_other(lost):
    wave = windkessel(1.5, 180)
    wave[20 * RATE_HZ : 26 * RATE_HZ] = wave[59 * RATE_HZ : 121 * RATE_HZ] = lost
    output = line(wave).cardiac_output
    first, second, third = output.trend
    assert second.l_min is None
    assert second.reason
    assert [first.l_min, third.l_min, output.l_min] == pytest.approx([5.4] * 3, rel=0.04)
    assert json.loads(json.dumps(output.to_json(), allow_nan=False))["trend"][1]["l_min"] is None


def test_a_cuff_reading_calibrates_a_tonometer_for_ten_minutes():
    wave = windkessel(1.5, 720, rate_hz=100)
    cuffed = replace(K, sbp_mmhg=120, dbp_mmhg=75)
    sensor = line(wave, cuffed, unit="V", rate_hz=100).cardiac_output
    assert [point.l_min is not None for point in sensor.trend] == [True] * 10 + [False] * 2
    assert "10 minutes" in sensor.trend[-1].reason
    assert "cannot show a change in pressure" in sensor.trend_note
    assert all(point.l_min for point in line(wave, cuffed, rate_hz=100).cardiac_output.trend)
