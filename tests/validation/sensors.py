"""Undoing sensors, noticing an ECG on a pulse input, and learning a box.

python -m tests.validation.sensors DATA_FOLDER
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from core import Channel, InputError, Recording, Subject, analyze
from core.sensors.delay import measure_delay
from core.sensors.ecg_on_pulse import looks_like_ecg
from core.sensors.sensor import Sensor
from device.learning.learn import learn_frame
from tests.core.sensors.distortions import through
from tests.device import layouts
from tests.validation.sensor_signals import ECG_LEADS, REAL_PULSES, database_people, real_stretches

EVERY_NTH_SUBJECT = 20
NOISE_SHARE = 0.003  # of the signal's range, added after the sensor, as is the drift
DRIFT_SHARE = 0.02
CAROTID_SENSORS = {
    "Low-pass 20 Hz": Sensor(low_pass_hz=20),
    "Low-pass 10 Hz": Sensor(low_pass_hz=10),
    "High-pass 1 Hz": Sensor(high_pass_hz=1),
    "Piezo, 0.5 to 40 Hz": Sensor(kind="piezo", high_pass_hz=0.5, low_pass_hz=40),
}
DRAWN_LAYOUTS = 200


def sensed(role, wave, sensor, rng):
    wave = through(wave, 1000, sensor)
    drift = np.sin(2 * np.pi * rng.uniform(0.1, 0.3) * np.arange(wave.size) / 1000 + rng.random())
    disturbance = NOISE_SHARE * rng.normal(size=wave.size) + DRIFT_SHARE * drift
    return Channel(role, wave + np.ptp(wave) * disturbance, 1000, role)


def pwv_errors(pulses, path_cm, sensor, rng):
    """Against ideal sensors, in %: left alone, stated, and only checked on the brachial artery."""

    def pwv(carotid):
        analysis = analyze(Recording((carotid, femoral)), Subject(paths_cm={"aortic": path_cm}))
        return analysis.segments["aortic"].pwv_m_s or np.nan

    femoral = sensed("femoral", pulses["femoral"], Sensor(), rng)
    carotid = sensed("carotid", pulses["carotid"], sensor, rng)
    pair = (
        sensed("carotid", pulses["brachial"], sensor, rng),
        sensed("femoral", pulses["brachial"], Sensor(), rng),
    )
    found = [pwv(carotid), pwv(replace(carotid, sensor=sensor)), np.nan]
    try:
        delay_ms = measure_delay(Recording(pair), "carotid", "femoral").delay_ms
        found[2] = pwv(replace(carotid, sensor=Sensor(delay_ms=delay_ms)))
    except InputError:
        pass
    return 100 * (np.array(found) / pwv(sensed("carotid", pulses["carotid"], Sensor(), rng)) - 1)


def print_undoing(data):
    rng = np.random.default_rng(0)
    people = list(database_people(data, EVERY_NTH_SUBJECT))
    print(f"Mean absolute PWV error in {len(people)} subjects, % (unanswered)\n")
    print("| Carotid sensor | Left alone | Stated | Only checked |\n|---|---|---|---|")
    for name, sensor in CAROTID_SENSORS.items():
        errors = np.abs([pwv_errors(*person, sensor, rng) for person in people])
        cells = []
        for column in errors.T:
            known = column[np.isfinite(column)]
            mean = f"{known.mean():.1f}" if known.size else "none"
            cells.append(f"{mean} ({column.size - known.size})")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def print_ecg_on_pulse(ecgs, pulses):
    slopes = [replace(each, samples=np.gradient(each.samples)) for each in pulses]
    print("\nTaken for an ECG, of real 10 s stretches:")
    for name, stretches in (("ECGs", ecgs), ("pulses", pulses), ("their slopes", slopes)):
        print(f"  {name}: {sum(map(looks_like_ecg, stretches))} of {len(stretches)}", flush=True)


def real_signals(rng, ecgs, pulses, rate_hz):
    times_s = np.arange(6 * rate_hz) / rate_hz
    columns = []
    for stretches in (ecgs, ecgs, pulses, pulses, pulses, pulses):
        channel = stretches[rng.integers(len(stretches))]
        wave = np.interp(
            times_s * channel.rate_hz, np.arange(channel.samples.size), channel.samples
        )
        columns.append((wave - wave.mean()) / (np.ptp(wave) or 1))
    return np.column_stack(rng.permutation(columns))


def print_learning(ecgs, pulses):
    rng = np.random.default_rng(2026)
    right = 0
    for _ in range(DRAWN_LAYOUTS):
        frame = layouts.random_frame(rng)
        signals = real_signals(rng, ecgs, pulses, int(rng.choice([250, 500, 1000, 2000])))
        rows = layouts.converted(rng, signals, frame["sample"])
        data = layouts.stream_of(frame, rows, int(rng.choice([0, rng.integers(200_000)])))
        try:
            right += layouts.is_learnt(learn_frame(data[rng.integers(50) :]), frame, rows)
        except InputError:
            continue
    print(f"\nLayouts learnt exactly, from 6 s of real signals: {right} of {DRAWN_LAYOUTS}")


def main(data: Path) -> None:
    print_undoing(data)
    ecgs = list(real_stretches(data, ECG_LEADS))
    pulses = list(real_stretches(data, REAL_PULSES))
    print_ecg_on_pulse(ecgs, pulses)
    print_learning(ecgs, pulses)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
