"""Cardiac output against real people's medians, measured flow and simulated flow.

    python -m tests.validation.cardiac_output DATA_FOLDER

The folder holds mock-loop, pwdb, aarhus-ev1000 and mimic.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.analysis import analyze
from core.cardiac import site_pressures
from core.cardiac.pooling import RunoffPool
from core.cardiac.runoff import measure_stretches
from core.inputs.recording import Recording
from core.inputs.subject import Subject
from tests.core.cardiac.examples import OUTPATIENTS, adult_beat
from tests.validation.cardiac_output_data import (
    as_tonometers,
    half_minutes,
    monitored_patients,
    pressures,
    print_header,
    print_row,
    read_rows,
    virtual_subjects,
)

ENTERED_K = Subject(compliance_ml_per_mmhg=1)
LINE_K = Subject(compliance_ml_per_mmhg=2)  # keeps anaesthetised patients' flows plausible


def outpatients():
    """The real beats are not public, so each band's stands in as one drawn from its medians."""
    print_header("Drawn beat over Doppler, at age", *(band.age for band in OUTPATIENTS))
    ratios = {"age": [], "pwv": []}
    for band in OUTPATIENTS:
        wave = np.tile(adult_beat(band.bpm, band.pulse_mmhg, band.mean_mmhg, band.tau_s), 12)
        recording = pressures(500, carotid=wave, femoral=np.roll(wave, 25))
        person = Subject(age_years=band.age, height_cm=band.height_cm, weight_kg=band.weight_kg)
        for source, paths_cm in (("age", {}), ("pwv", {"aortic": 5 * band.usual_pwv_m_s})):
            output = analyze(recording, replace(person, paths_cm=paths_cm)).cardiac_output
            ratios[source].append(f"{output.l_min / band.doppler_l_min:.2f}")
    print_row("k from age and size", *ratios["age"])
    print_row("With a usual PWV", *ratios["pwv"])


def with_two_pass(analysis):
    return replace(analysis, settings=replace(analysis.settings, decay_fit="two-pass"))


def estimates(analysis, site):
    """Ours, the two-pass fit, pulse pressure x rate with the same k, and a constant."""
    output = analysis.cardiac_output
    beat = site_pressures(analysis, site)
    pulse = None
    if beat and output.compliance and analysis.beats.heart_rate_bpm:
        pulse = (beat.systolic_mmhg - beat.diastolic_mmhg) * analysis.beats.heart_rate_bpm
        pulse *= output.compliance.ml_per_mmhg
    return output.l_min, with_two_pass(analysis).cardiac_output.l_min, pulse, 1


def print_errors(name, rows, flow, groups=None):
    """1.96 SD of the differences over the mean flow, after one fitted scale for each group."""
    flow = np.array(flow)
    groups = np.zeros(flow.size) if groups is None else np.array(groups)
    cells = []
    for estimate in np.array(rows, dtype=float).T:
        known = np.isfinite(estimate)
        for group in np.unique(groups[known]):
            members = known & (groups == group)
            estimate[members] *= flow[members].sum() / estimate[members].sum()
        error = f"{1.96 * np.std(estimate[known] - flow[known]) / flow.mean():.0%}"
        cells.append(error if known.all() else f"{error} ({known.sum()})")
    print_row(name, flow.size, *cells)


def bench(folder):
    runs = read_rows(folder / "index.csv")
    flow = [float(run["co_l_min"]) for run in runs]
    remarks = []
    for site, place in (("carotid", "central"), ("radial", "radial")):
        waves = [np.load(folder / run["file"])[f"p_{place}"][:7500] for run in runs]
        analyses = [analyze(pressures(250, **{site: wave}), ENTERED_K) for wave in waves]
        print_errors(f"Bench, {place}", [estimates(each, site) for each in analyses], flow)
        shares = [
            RunoffPool.of(measure_stretches(analysis)).pulse_share
            for analysis, run in zip(analyses, runs, strict=True)
            if run["state"] == "hyperdynamic"
        ]
        mostly = np.count_nonzero(np.greater(shares, 0.5))
        remarks.append(f"{place}: mostly pulse pressure in {mostly} of {len(shares)} hyperdynamic")
    return remarks


def virtual(folder):
    cases = {"Simulated, lines": [], "Simulated, tonometers and cuff": [], "Simulated, no PWV": []}
    flow = []
    ages = []
    for person in virtual_subjects(folder):
        recording = person.recording("carotid", "femoral")
        analyses = (
            analyze(recording, person.subject),
            analyze(as_tonometers(recording), replace(person.subject, **person.cuff)),
            analyze(recording, replace(person.subject, paths_cm={})),
        )
        for rows, analysis in zip(cases.values(), analyses, strict=True):
            rows.append(estimates(analysis, "carotid"))
        flow.append(person.flow_l_min)
        ages.append(person.subject.age_years)
    for name, rows in cases.items():
        print_errors(name, rows, flow, ages)
    ratios = np.array(cases["Simulated, lines"], dtype=float)[:, 0] / flow
    levels = [f"{age:g}: {np.nanmedian(ratios[np.equal(ages, age)]):.2f}" for age in (25, 75)]
    return [f"Simulated adults' estimate over their flow, at {' and '.join(levels)}"]


def surgery(data):
    """The first half of each minute, beside the monitor's mean then."""
    for name, recording in monitored_patients(data).items():
        numerics = data / "aarhus-ev1000" / f"{name}_numerics.csv"
        if not numerics.exists():
            continue
        readings = [row for row in read_rows(numerics) if row["track"] == "EV1000/CO"]
        times_s, monitor = np.array([(row["t"], row["value"]) for row in readings], dtype=float).T
        rows = []
        flow = []
        for start_s, part in half_minutes(recording, "ecg", "radial"):
            within = (times_s >= start_s) & (times_s < start_s + 60)
            if within.any():
                rows.append(estimates(analyze(part, LINE_K), "radial"))
                flow.append(monitor[within].mean())
        print_errors(f"Surgery, {name}", rows, flow)


def against_the_line(data):
    """A PPG with the line's systolic and diastolic for its cuff, over the line's own estimate."""
    print_header("Patient", "Half minutes", "PPG", "PPG, two-pass", "Line, two-pass")
    for name, recording in monitored_patients(data).items():
        if recording.channel("ppg") is None:
            continue
        rows = []
        for _, part in half_minutes(recording, "ecg", "radial", "ppg"):
            line = analyze(part, LINE_K)
            beat = site_pressures(line, "radial")
            cuffed = replace(LINE_K, sbp_mmhg=beat.systolic_mmhg, dbp_mmhg=beat.diastolic_mmhg)
            optical = analyze(Recording([part.channel("ecg"), part.channel("ppg")]), cuffed)
            analyses = (line, optical, with_two_pass(optical), with_two_pass(line))
            rows.append([each.cardiac_output.l_min for each in analyses])
        flows = np.array(rows, dtype=float).T
        print_row(name, len(rows), *(ratio_cell(each / flows[0]) for each in flows[1:]))


def ratio_cell(ratios):
    logs = np.log(ratios[np.isfinite(ratios)])
    if not logs.size:
        return "none"
    return f"{np.exp(logs.mean()):.2f} ×/÷ {np.exp(logs.std()):.2f} ({logs.size})"


def main(data: Path):
    outpatients()
    print_header("Percentage error", "Cases", "Upstroke", "Two-pass", "Pulse × rate", "Constant")
    remarks = bench(data / "mock-loop") + virtual(data / "pwdb")
    surgery(data)
    print("", *remarks, sep="\n")
    against_the_line(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
