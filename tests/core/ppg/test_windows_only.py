"""A recording that keeps only its PPG windows gives what the whole one gave."""

from dataclasses import replace

import numpy as np
import pytest

from core import InputError, Recording, Settings, Subject, analyze, read_recording
from core.exports.edf.writer import write_edf
from core.ppg import measure_windows, read_windows, with_windows_only, write_windows
from core.records import Patient, Records, Visit
from core.sensors.sensor import Sensor
from device.simulator import SimulatedPerson, simulate

CUFF = Subject(sbp_mmhg=126, dbp_mmhg=76)


def recorded(roles=("ecg", "carotid", "ppg", "red", "infrared"), **person):
    whole = simulate(SimulatedPerson(**person), 40, rate_hz=500, ppg=True)
    return replace(whole, channels=tuple(whole.channel(role) for role in roles))


def reduced(whole):
    return with_windows_only(whole, analyze(whole).ppg.windows)


@pytest.mark.parametrize(
    ("roles", "person"),
    [
        (("ecg", "ppg", "red", "infrared"), {"heart_rate_bpm": 50}),
        (("ecg", "ppg", "red", "infrared"), {"heart_rate_bpm": 120, "ectopic_every": 9}),
        (("ecg", "red", "infrared"), {"irregular": True}),
    ],
)
def test_the_windows_alone_give_the_same_values(roles, person):
    whole = recorded(roles, **person)
    before = analyze(whole, CUFF).ppg
    kept = reduced(whole)
    after = analyze(kept, CUFF, Settings(ppg_window="fixed")).ppg
    assert np.isnan(kept.channel("red").samples).mean() > 0.33
    assert after.beat_transit_ms == pytest.approx(before.beat_transit_ms, abs=0.05, nan_ok=True)
    assert after.spo2_percent == pytest.approx(before.spo2_percent, abs=0.05)
    assert after.quality.level == before.quality.level


@pytest.mark.parametrize("sensor", [Sensor(high_pass_hz=0.5), Sensor(delay_ms=80), None])
def test_a_filtered_late_or_held_ppg_keeps_its_transit_time(sensor):
    ecg, ppg = recorded(("ecg", "ppg")).channels
    samples = ppg.samples if sensor else np.repeat(ppg.samples[::5], 5)
    whole = Recording((ecg, replace(ppg, samples=samples, sensor=sensor)))
    transit_ms = analyze(whole).ppg.transit_ms
    assert analyze(reduced(whole)).ppg.transit_ms == pytest.approx(transit_ms, abs=0.05)


def test_the_gaps_are_no_fault_and_other_channels_stay_whole():
    whole = recorded()
    analysis = analyze(reduced(whole))
    assert analysis.recording.channel("carotid") is whole.channel("carotid")
    assert {quality.level for quality in analysis.channel_quality.values()} == {"good"}
    assert analysis.sites["carotid"].arrival_ms == analyze(whole).sites["carotid"].arrival_ms


def test_the_records_and_an_export_keep_it_so(tmp_path):
    kept = reduced(recorded())
    transit_ms = analyze(kept).ppg.transit_ms
    with Records() as records:
        visit = records.visits.add(
            Visit(patient_id=records.patients.add(Patient(name="Demo", demo=True)).id)
        )
        entry = records.recordings.add(visit.id, kept)
        assert records.recordings.analyze(entry.id).ppg.transit_ms == pytest.approx(transit_ms)
    write_edf(tmp_path / "kept.edf", kept)
    again = analyze(read_recording(tmp_path / "kept.edf"))
    assert again.ppg.transit_ms == pytest.approx(transit_ms, abs=0.1)


def test_without_r_peaks_nothing_is_thrown_away():
    with pytest.raises(InputError, match="no ECG-gated"):
        reduced(recorded(("ppg",)))


def test_a_windows_file_without_an_ecg_claims_no_transit(tmp_path):
    write_windows(tmp_path / "oximeter.ppg", analyze(recorded(("red", "infrared"))).ppg.windows)
    again = measure_windows(read_windows(tmp_path / "oximeter.ppg"))
    assert (again.transit_ms, again.reason.code) == (None, "no_ecg")
    assert again.spo2_percent == pytest.approx(SimulatedPerson().spo2_percent, abs=1)
