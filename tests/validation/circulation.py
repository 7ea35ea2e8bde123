"""The circulation model against real people.

The folder holds `tilt` (PhysioNet prcp record 12726 as beat times), `aarhus-ev1000` and `mimic`.
No constant was fitted to these data; the lowest pressure level was widened to admit them.
"""

import csv

import numpy as np

from core.analysis import analyze
from core.circulation import Reading, at_tilt, from_analysis, from_readings, layout
from core.circulation.fitting import STRETCH_S, filter_beats
from core.circulation.pulses import series_of_beats
from core.circulation.recorded import with_output
from core.inputs.recording import Channel, Recording
from core.inputs.subject import Subject

TABLE_TILT_DEG = 75
# The event that starts a change of posture, how long it takes in s, and the angle reached.
MANOEUVRES = {
    "Initiate slow tilt up": ("Slow tilt", 51, TABLE_TILT_DEG),
    "Initiate rapid tilt up": ("Rapid tilt", 2, TABLE_TILT_DEG),
    "Stand up": ("Standing up", 3, 90),
}
RESTING_S = 60
UPRIGHT_S = (60, 90)  # after arriving, which is about when the model's answer is taken
WARM_UP_BEATS = 30
# Outside these, the line is being zeroed or flushed.
POSSIBLE_VENOUS_MMHG = (-5, 30)
POSSIBLE_ARTERIAL_MMHG = (20, 200)
ASSUMED_PERSON = Subject(age_years=60, height_cm=175, weight_kg=75)  # the records give none
AARHUS = ("sample_record", "sample_record2")


def print_table(title, header, rows):
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")


def column(path, name):
    with path.open(encoding="utf-8") as file:
        return [row[name] for row in csv.DictReader(file)]


def tilt_rows(folder):
    # Pressure pulses, because the ECG was lost during one stand-up. Medians pass over missed ones.
    beats_s = np.array(column(folder / "wabp_beats.csv", "t_s"), float)

    def rate_bpm(start_s, stop_s):
        return 60 / np.median(np.diff(beats_s[(start_s <= beats_s) & (beats_s < stop_s)]))

    events = folder / "events.csv"
    for time_s, event in zip(
        map(float, column(events, "t_s")), column(events, "event"), strict=True
    ):
        if event in MANOEUVRES:
            name, takes_s, tilt_deg = MANOEUVRES[event]
            lying = rate_bpm(time_s - RESTING_S, time_s)
            measured = rate_bpm(*(time_s + takes_s + after_s for after_s in UPRIGHT_S)) - lying
            fitted = from_readings([Reading(heart_rate_bpm=lying)])
            predicted = at_tilt(fitted, tilt_deg).shown.heart_rate_bpm - fitted.fit.heart_rate_bpm
            yield f"{name} at {time_s:.0f} s", lying, measured, predicted


def compare_tilts(folder):
    results = list(tilt_rows(folder))
    values = np.array([row[1:] for row in results])
    print_table(
        "Heart rate on tilting, bpm",
        ["Manoeuvre", "Lying", "Measured change", "Predicted change"],
        [
            [name, f"{lying:.1f}", f"{measured:+.1f}", f"{predicted:+.1f}"]
            for name, lying, measured, predicted in (*results, ("Mean", *values.mean(axis=0)))
        ],
    )
    print(f"\nMean absolute error: {np.abs(values[:, 2] - values[:, 1]).mean():.1f} bpm")


def on_grid(arrays, name):
    """A track on its even grid, with gaps where the monitor stored nothing."""
    rate_hz = float(arrays[f"{name}_fs"])
    indices = np.round(np.diff(arrays[f"{name}_t"], prepend=0) * rate_hz).astype(int).cumsum()
    samples = np.full(indices.max() + 1, np.nan)
    samples[indices] = arrays[name]
    return samples, rate_hz


def next_beat_rows(name, series, outputs):
    """Both forecasts on the same beats: those that were measured, as was the one before."""
    actual = series.vitals[WARM_UP_BEATS:]
    before = series.vitals[WARM_UP_BEATS - 1 : -1]
    forecast = outputs[WARM_UP_BEATS:, layout.VITALS]
    for index, quantity in enumerate(("Systolic, mmHg", "Diastolic, mmHg", "Heart rate, bpm")):
        both = np.isfinite(actual[:, index] + before[:, index])
        errors = [(guess - actual)[both, index] for guess in (forecast, before)]
        yield [name, quantity, f"{both.sum()}", *(f"{np.sqrt(np.mean(e**2)):.2f}" for e in errors)]


def line_row(name, series, modelled, samples, rate_hz, possible_mmhg):
    """The model's beat means against a catheter's, over 30 s stretches."""
    pairs = []
    for start_s in np.arange(
        series.times_s[WARM_UP_BEATS], series.times_s[-1] - STRETCH_S, STRETCH_S
    ):
        beats = (start_s <= series.times_s) & (series.times_s < start_s + STRETCH_S)
        line = samples[round(start_s * rate_hz) : round((start_s + STRETCH_S) * rate_hz)]
        low, high = possible_mmhg
        if beats.any() and ((low <= line) & (line <= high)).all():
            pairs.append((line.mean(), modelled[beats].mean()))
    measured, estimated = np.array(pairs).T
    spreads = (f"{v.mean():.1f} ({v.min():.1f} to {v.max():.1f})" for v in (measured, estimated))
    bias = np.mean(estimated - measured)
    correlation = np.corrcoef(measured, estimated)[0, 1]
    return [name, f"{len(pairs)}", *spreads, f"{bias:+.1f}", f"{correlation:+.2f}"]


def compare_surgery(folder):
    forecasts = []
    venous = []
    flows = []
    means = []
    for name in AARHUS:
        with np.load(folder / f"{name}.npz") as arrays:
            ecg, arterial, central = (on_grid(arrays, key) for key in ("ECG_II", "ABP", "CVP"))
        channels = Channel("ECG", *ecg, "ecg"), Channel("ABP", *arterial, "radial", "mmHg")
        analysis = analyze(Recording(channels), ASSUMED_PERSON)
        series = with_output(series_of_beats(analysis, 0), analysis)
        own_l_min = analysis.cardiac_output.l_min
        modelled_l_min = from_analysis(analysis).cardiac_output_l_min
        flows.append([name, f"{own_l_min:.2f}", f"{modelled_l_min:.2f}"])
        _, outputs, _ = filter_beats(series, lambda share: None)
        forecasts += next_beat_rows(name, series, outputs)
        venous.append(
            line_row(name, series, outputs[:, layout.SUP], *central, POSSIBLE_VENOUS_MMHG)
        )
        means.append(
            line_row(name, series, outputs[:, layout.SA], *arterial, POSSIBLE_ARTERIAL_MMHG)
        )
    header = ["Recording", "Quantity", "Beats", "Beat mode", "Same as the last beat"]
    print_table("RMS error one beat ahead", header, forecasts)
    header = ["Recording", "30 s stretches", "Measured", "Estimated", "Bias", "Correlation"]
    print_table("Central venous pressure, mmHg: mean (range)", header, venous)
    print_table("Mean arterial pressure, mmHg: mean (range)", header, means)
    print_table("Cardiac output, L/min", ["Recording", "From the pulse", "The model's"], flows)


def compare_pulmonary(folder):
    import wfdb

    record = wfdb.rdrecord(str(folder / "041s"))
    tracks = dict(zip(record.sig_name, record.p_signal.T, strict=True))
    ecg = Channel("III", tracks["III"], record.fs, "ecg")
    timing = analyze(Recording((ecg, Channel("ABP", tracks["ABP"], record.fs, "radial", "mmHg"))))
    estimate = from_analysis(timing)
    beats = np.split(tracks["PAP"], np.round(timing.beats.times_s * record.fs).astype(int))[1:-1]
    measured = [np.mean([take(beat) for beat in beats]) for take in (np.max, np.min, np.mean)]
    curve = estimate.curves.pressures_mmhg["pulmonary_artery"]
    modelled = curve.max(), curve.min(), estimate.pressures_mmhg["pulmonary_artery"]
    print_table(
        "Pulmonary artery pressure in MIMIC record 041s, mmHg",
        ["", "Systolic", "Diastolic", "Mean"],
        [
            [name, *(f"{value:.1f}" for value in values)]
            for name, values in (("Measured", measured), ("Estimated", modelled))
        ],
    )
    print(f"\n{estimate.summary} Measured {estimate.measured.to_json()}.")
    print(f"Fitted {estimate.fit.to_json()}. Flags: {[flag.code for flag in estimate.flags]}")


def main(data):
    compare_tilts(data / "tilt")
    compare_surgery(data / "aarhus-ev1000")
    compare_pulmonary(data / "mimic")
