"""The six foot methods on the three tiers of the validation cohort, with a Bland-Altman plot.

python -m tests.validation.feet DATA_FOLDER COHORT.py [--seed N] [--plot FILE.png]

COHORT.py comes with the data. Its `cases(data, tier, seed)` yields the recordings, each with
`channels`, `path_m`, and the true `transit_ms` for each of `r_peaks_s`.
"""

import argparse
import importlib
import sys
from pathlib import Path

import numpy as np

from core import Channel, Recording, Settings, Subject, analyze
from core.inputs.settings import METHODS

TIERS = ("clean", "bedside", "rough")
RATE_HZ = 2000
OFFERED_S = (0.2, 9.0)  # the beats that the 2008 study would have used
HEADINGS = "Answered | Beats used | Bias | Mean error | Mean SD | SD ≥ 1 | Beat error, ms"


def figures(case, method):
    """True and found PWV, share of beats, SD and per-beat error; None without an answer."""
    channels = (Channel(name, x, RATE_HZ, name.lower()) for name, x in case.channels.items())
    subject = Subject(paths_cm={"aortic": 100 * case.path_m})
    analysis = analyze(Recording(tuple(channels)), subject, Settings(method=method))
    aortic = analysis.segments["aortic"]
    if aortic.pwv_m_s is None:
        return None
    apart_s = np.abs(analysis.beats.times_s[aortic.used, None] - case.r_peaks_s)
    true_ms = case.transit_ms[apart_s.argmin(axis=1)]
    offered = np.sum((case.r_peaks_s > OFFERED_S[0]) & (case.r_peaks_s < OFFERED_S[1]))
    return (
        1000 * case.path_m / true_ms.mean(),
        aortic.pwv_m_s,
        min(true_ms.size / offered, 1),
        aortic.pwv_sd_m_s,
        np.std(aortic.beat_transit_ms[aortic.used] - true_ms),
    )


def table_row(tier, method, rows):
    true, found, share, sd, beat_error = rows.T
    cells = (
        f"{len(rows)} | {share.mean():.2f} | {np.mean(found - true):+.2f} | "
        f"{np.abs(found - true).mean():.3f} | {sd.mean():.2f} | {np.sum(sd >= 1)} | "
        f"{beat_error.mean():.2f}"
    )
    return f"| {tier} | `{method}` | {cells} |"


def plot(path, by_tier):
    from matplotlib.figure import Figure

    figure = Figure((10, 3.2), layout="constrained")
    for axes, (tier, rows) in zip(figure.subplots(1, 3, sharey=True), by_tier.items(), strict=True):
        difference = rows[:, 1] - rows[:, 0]
        bias = difference.mean()
        reach = 1.96 * difference.std(ddof=1)
        axes.plot(rows[:, :2].mean(axis=1), difference, ".", color="#0069ad")
        for level, style in ((bias, "-"), (bias - reach, "--"), (bias + reach, "--")):
            axes.axhline(level, color="0.3", linestyle=style, linewidth=1)
        axes.set(
            title=f"{tier}: {bias:+.2f} ± {reach:.2f} m/s", xlabel="Mean of found and true, m/s"
        )
    figure.axes[0].set_ylabel("Found − true aortic PWV, m/s")
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("cohort", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    sys.path.insert(0, str(options.cohort.parent))
    cohort = importlib.import_module(options.cohort.stem)
    default = {}
    print(f"| Tier | Method | {HEADINGS} |\n|---|---|{'--:|' * 7}")
    for tier in TIERS:
        cases = list(cohort.cases(options.data, tier, options.seed))
        for method in METHODS:
            rows = np.array([row for case in cases if (row := figures(case, method))])
            print(table_row(tier, method, rows), flush=True)
            default.setdefault(tier, rows)
    if options.plot:
        plot(options.plot, default)


if __name__ == "__main__":
    main()
