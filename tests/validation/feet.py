"""PWV against known transit times: the default foot on each tier, and the others at the bedside.

python -m tests.validation.feet DATA_FOLDER [--seed N] [--all-methods] [--plot FILE.png]

The folder holds `pwdb`, `cinc2016`, `nstdb` and `firstblood`.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

from core import Channel, Recording, Settings, analyze
from core.inputs.settings import METHODS
from tests.validation.cohort import TIERS, Cohort
from tests.validation.r_peaks import print_table

OFFERED_S = (0.2, 9.0)  # the beats that the 2008 study would have used
HEADINGS = ["Answered", "Beats used", "Bias", "Mean error", "Mean SD", "SD ≥ 1", "Beat error, ms"]
MODEL_COLUMNS = {"carotid": "carotid", "femoral": "femoral", "radial": "radial", "pedal": "ankle"}


def figures(trial, method):
    """True and found PWV, share of beats, SD and per-beat error; None without an answer."""
    analysis = analyze(trial.recording, trial.subject, Settings(method=method))
    aortic = analysis.segments["aortic"]
    if aortic.pwv_m_s is None:
        return None
    apart_s = np.abs(analysis.beats.times_s[aortic.used, None] - trial.r_peaks_s)
    true_ms = trial.transit_ms[apart_s.argmin(axis=1)]
    offered = np.sum((trial.r_peaks_s > OFFERED_S[0]) & (trial.r_peaks_s < OFFERED_S[1]))
    return (
        10 * aortic.path_cm / true_ms.mean(),
        aortic.pwv_m_s,
        min(true_ms.size / offered, 1),
        aortic.pwv_sd_m_s,
        np.std(aortic.beat_transit_ms[aortic.used] - true_ms),
    )


def cells(rows):
    true, found, share, sd, beat_error = rows.T
    return [
        len(rows),
        f"{share.mean():.2f}",
        f"{np.mean(found - true):+.2f}",
        f"{np.abs(found - true).mean():.3f}",
        f"{sd.mean():.2f}",
        np.sum(sd >= 1),
        f"{beat_error.mean():.2f}",
    ]


def worst_limb_error_ms(data):
    """Over all three segments of a whole-body model, against tangent feet on its own waves."""
    errors_ms = []
    with open(data / "firstblood" / "truth.csv") as table:
        for case in csv.DictReader(table):
            path = data / "firstblood" / f"{case['case']}.csv"
            waves = np.genfromtxt(path, delimiter=",", names=True)
            channels = [
                Channel(column, np.tile(waves[column], 4), 2000, role)
                for role, column in MODEL_COLUMNS.items()
            ]
            segments = analyze(Recording(channels)).segments
            femoral_ms = float(case["tt_carotid_femoral_check_ms"])
            true_ms = {
                "aortic": femoral_ms,
                "arm": float(case["tt_carotid_radial_check_ms"]),
                "leg": float(case["tt_carotid_ankle_check_ms"]) - femoral_ms,
            }
            errors_ms += [segments[name].transit_ms - ms for name, ms in true_ms.items()]
    return np.abs(errors_ms).max()


def plot(path, by_tier):
    from matplotlib.figure import Figure

    figure = Figure((12, 3.2), layout="constrained")
    panels = figure.subplots(1, len(by_tier), sharey=True)
    for axes, (tier, rows) in zip(panels, by_tier.items(), strict=True):
        difference = rows[:, 1] - rows[:, 0]
        bias = difference.mean()
        reach = 1.96 * difference.std(ddof=1)
        axes.plot(rows[:, :2].mean(axis=1), difference, ".", color="#0069ad")
        for level, style in ((bias, "-"), (bias - reach, "--"), (bias + reach, "--")):
            axes.axhline(level, color="0.3", linestyle=style, linewidth=1)
        axes.set_title(f"{tier}: {bias:+.2f} ± {reach:.2f} m/s")
        axes.set_xlabel("Mean of found and true, m/s")
    panels[0].set_ylabel("Found − true aortic PWV, m/s")
    figure.savefig(path, dpi=100)


def main(data, seed=0, all_methods=False, picture=None):
    cohort = Cohort(data)
    by_tier = {}
    table = []
    for name, tier in TIERS.items():
        trials = list(cohort.trials(tier, seed))
        for method in METHODS if all_methods or name == "bedside" else METHODS[:1]:
            results = [figures(trial, method) for trial in trials]
            rows = np.array([row for row in results if row is not None])
            table.append([name, f"`{method}`", *cells(rows)])
            by_tier.setdefault(name, rows)
    print_table(["Tier", "Method", *HEADINGS], table)
    print(f"Worst transit error on first_blood: {worst_limb_error_ms(data):.1f} ms\n")
    if picture:
        plot(picture, by_tier)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--all-methods", action="store_true", help="on every tier")
    parser.add_argument("--plot", type=Path, dest="picture")
    main(**vars(parser.parse_args()))
