"""Aortic pressure against simulated aortas, and the check for AC-coupled sensors.

    python -m tests.validation.central_pressure DATA_FOLDER

The folder holds pwdb, firstblood, aarhus-ev1000 and mimic.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.analysis import analyze
from core.cardiac.wave.landmarks import systolic_peaks
from core.inputs.recording import Recording
from core.inputs.subject import Subject
from core.reasons import code_of
from tests.core.cardiac.examples import high_passed
from tests.validation.cardiac_output_data import (
    VIRTUAL_RATE_HZ,
    as_tonometers,
    half_minutes,
    monitored_patients,
    pressures,
    print_header,
    print_row,
    read_rows,
    virtual_subjects,
)

ROUTES = {
    "Carotid, mmHg": (("carotid",), False),
    "Brachial, mmHg": (("brachial",), False),
    "Both, with a cuff": (("carotid", "brachial"), True),
    "Carotid alone, with a cuff": (("carotid",), True),
}
CORNERS_HZ = (0, 0.16, 0.3, 0.5, 1)


def spread(errors, digits=1):
    errors = np.array(errors, dtype=float)
    return f"{np.nanmean(errors):+.{digits}f} ± {np.nanstd(errors):.{digits}f}"


def true_figures(aorta, index, ejection_s):
    """Systolic pressure, AIx by our own landmarks, and reflection magnitude from the true flow."""
    size = round(aorta["period_s"][index] * VIRTUAL_RATE_HZ)
    phases = np.arange(size) / size
    pressure = np.interp(phases, np.arange(128) / 128, aorta["pressure_mmhg"][index], period=1)
    flow = np.interp(phases, np.arange(128) / 128, aorta["flow_ml_s"][index], period=1)
    early = np.argmax(flow >= 0.95 * flow.max())
    impedance = (pressure[early] - pressure[0]) / (flow[early] - flow[0])
    magnitude = np.ptp(pressure - impedance * flow) / np.ptp(pressure + impedance * flow)
    steps = np.arange(-30, size)
    peaks = systolic_peaks(steps / VIRTUAL_RATE_HZ, pressure[steps], ejection_s)
    aix = 100 * (peaks[1].pressure - peaks[0].pressure) / np.ptp(pressure) if peaks else np.nan
    return np.array([aorta["systolic_mmhg"][index], aix, magnitude])


def virtual(folder):
    aorta = dict(np.load(folder / "aortic.npz"))
    errors = {name: [] for name in ROUTES}
    warned = 0
    for person in virtual_subjects(folder):
        (index,) = np.flatnonzero(aorta["subject"] == int(person.row["subject"]))
        true = true_figures(aorta, index, float(person.row["lvet_s"]))
        for name, (sites, cuffed) in ROUTES.items():
            recording = person.recording(*sites)
            if cuffed:
                central = analyze(as_tonometers(recording), Subject(**person.cuff)).central
            else:
                central = analyze(recording).central
            found = (central.systolic_mmhg, central.aix_percent, central.reflection_magnitude)
            errors[name].append(np.array(found, dtype=float) - true)
            warned += code_of(central.warning) == "routes_part"
    print_header("Input", "Answered", "Systolic, mmHg", "AIx, points", "Reflection magnitude")
    for name, rows in errors.items():
        systolic, aix, magnitude = np.array(rows).T
        answered = np.isfinite(systolic).sum()
        print_row(name, answered, spread(systolic), spread(aix, 0), spread(magnitude, 2))
    print(f"\nThe routes parted in {warned} of {len(rows)}.")


def second_solver(folder):
    """The radial error, split into the fall in mean pressure along the arm and the rest."""
    print_header("first_blood", "Carotid", "Radial", "of which mean", "Radial over aortic pulse")
    for case in read_rows(folder / "truth.csv"):
        waves = np.genfromtxt(folder / f"{case['case']}.csv", delimiter=",", names=True)
        aortic = waves["aortic_root"]
        sites = {site: np.tile(waves[site], 4) for site in ("carotid", "radial")}
        routes = analyze(pressures(2000, **sites)).central.routes
        errors = [f"{route.systolic_mmhg - aortic.max():+.1f}" for route in routes.values()]
        fall = waves["radial"].mean() - aortic.mean()
        amplification = np.ptp(waves["radial"]) / np.ptp(aortic)
        print_row(case["case"], *errors, f"{fall:+.1f}", f"{amplification:.2f}")


def refused_as_coupled(recordings, corner_hz):
    """Each has one pulse. It is given an offset, which hides that a filter centres it."""
    refused = 0
    for recording in recordings:
        (channel,) = as_tonometers(recording).channels
        if corner_hz:
            filtered = high_passed(np.nan_to_num(channel.samples), corner_hz, channel.rate_hz)
            channel = replace(channel, samples=filtered + 700)
        refused += code_of(analyze(Recording([channel])).central.reason) == "ac_coupled"
    return refused


def coupling(data):
    lines = monitored_patients(data).values()
    people = list(virtual_subjects(data / "pwdb"))[::6]
    groups = {
        "Real lines, as tonometers": [p for r in lines for _, p in half_minutes(r, "radial")],
        "Simulated carotid": [person.recording("carotid") for person in people],
    }
    print_header("Refused as AC-coupled, by corner in Hz", "Of", *CORNERS_HZ)
    for name, recordings in groups.items():
        print_row(name, len(recordings), *(refused_as_coupled(recordings, hz) for hz in CORNERS_HZ))


def main(data: Path):
    virtual(data / "pwdb")
    second_solver(data / "firstblood")
    coupling(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
