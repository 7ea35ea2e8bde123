"""Heart sounds and the notch: `python -m tests.validation.heart_sounds DATA_FOLDER [PICTURE.png]`.

The folder holds `cinc2016`, `pwdb`, `mimic` and `aarhus-ev1000`. The real recordings have no
reference marks, so the picture is for looking at.
"""

import csv
import sys
from pathlib import Path

import numpy as np
import wfdb

from core import analyze
from core.detection.heart_sounds import find_heart_sounds
from core.detection.notch import find_notches
from core.detection.qrs.r_peaks import find_r_peaks
from device.simulator import SimulatedPerson, simulate, truth
from tests.validation.r_peaks import bedside_recordings, print_table


def spread_ms(values_s):
    found = 1000 * values_s[np.isfinite(values_s)]
    return f"{found.mean():.1f} ± {found.std():.1f}" if found.size else "none"


def phonocardiograms(folder):
    for header in sorted((folder / "cinc2016").glob("*.hea")):
        pcg, ecg = wfdb.rdrecord(
            str(header.with_suffix("")), sampfrom=6000, sampto=26000
        ).p_signal.T
        r_s = find_r_peaks(ecg, 2000).times_s
        yield header.stem, pcg, r_s, find_heart_sounds(pcg, 2000, r_s)


def real_sounds(records):
    rows = []
    for name in ("s1_s", "s2_s"):
        after_s = [(getattr(found, name) - r_s)[r_s < 9.3] for _, _, r_s, found in records]
        heard = [one for one in after_s if np.isfinite(one).any()]
        means_ms = [1000 * np.nanmean(one) for one in heard]
        lacking = [
            record[0] for record, one in zip(records, after_s, strict=True) if np.isnan(one).all()
        ]
        rows.append(
            [
                name[:2].upper(),
                f"{np.isfinite(np.concatenate(heard)).mean():.0%}",
                f"{min(means_ms):.0f} to {max(means_ms):.0f}",
                f"{np.median([1000 * np.nanstd(one) for one in heard]):.1f}",
                ", ".join(lacking) or "none",
            ]
        )
    print_table(
        ["Sound", "Beats marked", "After R, ms", "Median SD in a record, ms", "Records without it"],
        rows,
    )


def simulated():
    errors_s = {"S1": [], "S2": [], "Notch": []}
    for bpm in (30, 45, 66, 100, 140, 190):
        for age in (20, 50, 85):
            person = SimulatedPerson(heart_rate_bpm=bpm, age_years=age)
            recording = simulate(person)
            known = truth(person)
            sounds = find_heart_sounds(recording.channel("pcg").samples, 2000, known.r_peaks_s)
            notch_s = find_notches(
                recording.channel("carotid").samples, 2000, known.feet_s["carotid"]
            )
            errors_s["S1"] += list(sounds.s1_s - known.s1_s)
            errors_s["S2"] += list(sounds.s2_s - known.s2_s)
            errors_s["Notch"] += list(notch_s - known.notch_s)
    print_table(
        ["Simulated", "Error, ms"], [[name, spread_ms(np.array(e))] for name, e in errors_s.items()]
    )


def virtual_notches(folder):
    """Twelve cycles of each carotid wave, timed from its intersecting-tangent foot."""
    with (
        open(folder / "pwdb" / "truth.csv") as table,
        np.load(folder / "pwdb" / "waves.npz") as waves,
    ):
        subjects = [
            (waves[key], float(row["lvet_s"]))
            for row in csv.DictReader(table)
            if (key := f"carotid_{row['subject']}") in waves
        ]
    rows = []
    random = np.random.default_rng(0)
    for noise in (0, 0.01, 0.04):
        errors_s = []
        for cycle, ejection_s in subjects:
            slope = np.gradient(cycle)
            steepest = slope.argmax()
            foot = steepest - (cycle[steepest] - cycle[:steepest].min()) / slope[steepest]
            feet_s = (foot + np.arange(1, 11) * cycle.size) / 500
            wave = np.tile(cycle, 12) + random.normal(0, noise * np.ptp(cycle), 12 * cycle.size)
            errors_s += list(find_notches(wave, 500, feet_s) - feet_s - ejection_s)
        rows.append(
            [f"{noise:.0%}", f"{np.isfinite(errors_s).mean():.1%}", spread_ms(np.array(errors_s))]
        )
    print_table(
        [
            f"Noise, {len(subjects)} virtual subjects",
            "Beats marked",
            "Foot to notch less ejection time, ms",
        ],
        rows,
    )


def arterial_notches(folder):
    rows = []
    for name, recording in bedside_recordings(folder):
        if (line := recording.channel("radial")) is not None:
            site = analyze(recording).sites["radial"]
            feet_s = np.where(site.used, site.foot_s, np.nan)
            after_s = find_notches(line.samples, line.rate_hz, feet_s) - feet_s
            rows.append(
                [name, f"{np.isfinite(after_s).sum()} of {site.used.sum()}", spread_ms(after_s)]
            )
    print_table(["Arterial line", "Beats marked", "Foot to notch, ms"], rows)


def draw(records, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(16, 1.6 * -(-len(records) // 2)), layout="constrained")
    for number, (name, pcg, r_s, found) in enumerate(records, 1):
        axes = figure.add_subplot(-(-len(records) // 2), 2, number)
        axes.plot(np.arange(pcg.size) / 2000, pcg, "k", linewidth=0.5)
        for marks_s, colour in (
            (r_s, "grey"),
            (found.s1_s, "tab:orange"),
            (found.s2_s, "tab:blue"),
        ):
            axes.vlines(marks_s, pcg.min(), pcg.max(), colour)
        axes.set(xlim=(2, 5), yticks=[], title=f"{name}: {found.quality.level}")
    figure.savefig(path)


def main(folder, picture=None):
    records = list(phonocardiograms(folder))
    real_sounds(records)
    simulated()
    virtual_notches(folder)
    arterial_notches(folder)
    if picture:
        draw(records, picture)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
