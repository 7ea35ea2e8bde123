"""Cardiac output against measured and simulated flow, beside three simpler estimates.

    python -m tests.validation.cardiac_output DATA_FOLDER

The folder holds mock-loop, pwdb, firstblood and aarhus-ev1000. Prints the tables of
docs/cardiac-output.md.
"""

import argparse
import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from core.analysis import analyze
from core.cardiac.runoff import measure_stretches
from core.inputs.recording import Channel, Recording
from core.inputs.subject import Subject
from device.simulator import SimulatedPerson, simulate, truth
from tests.core.cardiac.examples import line, windkessel

UNIT_K = Subject(compliance_ml_per_mmhg=1)
COLUMNS = (
    "Upstroke",
    "Its ARX chain alone",
    "Published chain",
    "Pulse pressure x rate",
    "Constant",
)
DEVELOPMENT_SUBJECTS = slice(0, None, 4)


def read_rows(path):
    with path.open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def pressures(rate_hz, **waves):
    return Recording([Channel(role, wave, rate_hz, role, "mmHg") for role, wave in waves.items()])


def published_tau_s(y, x, period_s, order=10, rate_hz=50):
    """The patent taken literally: plain least squares, and two fits over one heart period."""
    lags = np.arange(order, y.size)[:, None] - np.arange(order)
    theta = np.linalg.lstsq(np.hstack([y[lags - 1], x[lags]]), y[order:])[0]
    times_s = np.arange(0, period_s, 1 / rate_hz)
    h = lfilter(theta[order:], [1, *-theta[:order]], 1.0 * (times_s == 0))
    keep = (np.arange(h.size) >= h.argmax()) & (h > 0.03 * h.max())
    for _ in range(2):
        if keep.sum() < 3:
            return np.nan
        line = np.polyfit(times_s[keep], np.log(h[keep]), 1, w=h[keep])
        near = np.abs(h - np.exp(np.polyval(line, times_s))) < 0.05 * h.max()
        keep &= np.logical_or.accumulate(near & keep)
    return -1 / line[0] if line[0] < 0 else np.nan


def baselines(analysis, site, start_s=0, end_s=np.inf):
    """The published chain, pulse pressure x rate and a constant, each before k."""
    channel = analysis.recording.channel(site)
    feet_s = analysis.sites[site].foot_s
    feet_s = feet_s[(feet_s >= start_s) & (feet_s < end_s)]
    if feet_s.size < 4:
        return np.nan, np.nan, 1
    edges = np.round(feet_s * channel.rate_hz).astype(int)
    wave = channel.samples[edges[0] : edges[-1]]
    if not channel.calibrated:
        sbp = analysis.subject.sbp_mmhg
        dbp = analysis.subject.dbp_mmhg
        wave = dbp + 0.4 * (sbp - dbp) * (wave - wave.min()) / (wave.mean() - wave.min())
    heights = [np.ptp(beat) for beat in np.split(wave, edges[1:-1] - edges[0])]
    times_s = np.arange(edges[0], edges[-1]) / channel.rate_hz
    steps = ((times_s - times_s[0]) * 50).astype(int)
    y = np.bincount(steps, wave) / np.bincount(steps)
    if not np.isfinite(y).all():
        return np.nan, np.nan, 1
    x = np.zeros(y.size)
    x[steps[edges[:-1] - edges[0]]] = heights
    period_s = np.median(np.diff(feet_s))
    return y.mean() / published_tau_s(y, x, period_s), np.median(heights) / period_s, 1


def estimates(analysis, site):
    """One value for each of `COLUMNS`. All but the constant use the same k."""
    output = analysis.cardiac_output
    k = output.compliance.ml_per_mmhg if output.compliance else np.nan
    published, pulse, constant = baselines(analysis, site)
    return output.l_min, output.sites[site].l_min, k * published, k * pulse, constant


def percentage_error(estimate, flow, *, scaled=True):
    """1.96 SD of the differences over the mean flow, and the share answered if not all."""
    known = np.isfinite(estimate)
    if not known.any():
        return "-"
    scale = flow[known].sum() / estimate[known].sum() if scaled else 1
    error = f"{1.96 * np.std(scale * estimate[known] - flow[known]) / flow.mean():.0%}"
    return error if known.all() else f"{error} ({known.sum()})"


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells):
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")


def print_errors(name, rows, flow, *, absolute=False):
    """With `absolute`, our own two columns get no fitted scale."""
    table = np.array(rows, dtype=float).T
    flow = np.array(flow)
    errors = [
        percentage_error(column, flow, scaled=not absolute or number > 1)
        for number, column in enumerate(table)
    ]
    print_row(name, flow.size, *errors)


def bench(folder):
    runs = read_rows(folder / "index.csv")
    flow = [float(run["co_l_min"]) for run in runs]
    parts = {"first 30 s": (0, 7500), "30 to 55 s": (7500, 13750), "30 to 40 s": (7500, 10000)}
    for site, place in (("carotid", "central"), ("radial", "radial")):
        waves = [np.load(folder / run["file"])[f"p_{place}"] for run in runs]
        for part, span in parts.items():
            recordings = (pressures(250, **{site: wave[slice(*span)]}) for wave in waves)
            rows = [estimates(analyze(recording, UNIT_K), site) for recording in recordings]
            print_errors(f"Bench, {place}, {part}", rows, flow)


def virtual_subjects(folder):
    """Each subject's row, with 10 s of carotid and femoral pressure and what is known of them."""
    waves = np.load(folder / "waves.npz")
    random = np.random.default_rng(0)
    for row in read_rows(folder / "truth.csv"):
        if f"carotid_{row['subject']}" not in waves:
            continue
        cycles = {site: waves[f"{site}_{row['subject']}"] for site in ("carotid", "femoral")}
        length = min(cycle.size for cycle in cycles.values())
        columns = {
            site: cycle[(np.arange(5000) - round(float(row[f"onset_{site}_ms"]) / 2)) % length]
            + random.normal(0, 0.2, 5000)
            for site, cycle in cycles.items()
        }
        size = {"sex": "m", "height_cm": 175, "weight_kg": 75}
        paths_cm = {"aortic": 100 * float(row["path_cf_m"])}
        subject = Subject(age_years=float(row["age"]), paths_cm=paths_cm, **size)
        yield row, pressures(500, **columns), subject


def virtual(folder):
    """Prints the errors; returns each group's results and true flows, and the contours by age."""
    groups = {}
    contours = {}
    for number, (row, recording, subject) in enumerate(virtual_subjects(folder)):
        flow = float(row["sv_ml"]) * float(row["hr_bpm"]) / 1000
        analysis = analyze(recording, subject)
        contours.setdefault(int(row["age"]), []).append(analysis.contour)
        if number % DEVELOPMENT_SUBJECTS.step == 0:
            cases = {"k from PWV, used in development": analysis}
        else:
            cuff = {"sbp_mmhg": float(row["sbp_brachial"]), "dbp_mmhg": float(row["dbp_brachial"])}
            sensors = Recording([replace(channel, unit="V") for channel in recording.channels])
            cases = {
                "k from PWV, the rest": analysis,
                "the rest, as tonometers with a cuff": analyze(sensors, replace(subject, **cuff)),
                "the rest, k from age": analyze(recording, replace(subject, paths_cm={})),
            }
        for name, case in cases.items():
            entry = (estimates(case, "carotid"), flow, case.cardiac_output)
            groups.setdefault(f"Virtual subjects, {name}", []).append(entry)
    for name, entries in groups.items():
        rows, flow, _ = zip(*entries, strict=True)
        print_errors(name, rows, flow, absolute=True)
    return {name: [entry[1:] for entry in entries] for name, entries in groups.items()}, contours


def second_solver(folder):
    rows = []
    results = []
    for case in read_rows(folder / "truth.csv"):
        waves = np.genfromtxt(folder / f"{case['case']}.csv", delimiter=",", names=True)
        sites = {site: np.tile(waves[site], 4) for site in ("carotid", "radial", "femoral")}
        path_cm = 100 * (float(case["path_femoral_m"]) - float(case["path_carotid_m"]))
        analysis = analyze(pressures(2000, **sites), Subject(paths_cm={"aortic": path_cm}))
        rows.append(estimates(analysis, "carotid"))
        results.append((0.06 * waves["aortic_flow_ml_s"].mean(), analysis.cardiac_output))
    print_errors("Second solver, k from PWV", rows, [flow for flow, _ in results])
    return results


def surgery(folder, name, label):
    """The trend beside the monitor's mean in each minute; every column on the same minutes."""
    waves = np.load(folder / f"{name}.npz")
    channels = [
        Channel("ECG", waves["ECG_II"], float(waves["ECG_II_fs"]), "ecg"),
        Channel("ABP", waves["ABP"], float(waves["ABP_fs"]), "radial", "mmHg"),
    ]
    analysis = analyze(Recording(channels), Subject(compliance_ml_per_mmhg=2))
    numerics = read_rows(folder / f"{name}_numerics.csv")
    times_s, monitor = np.array(
        [(row["t"], row["value"]) for row in numerics if row["track"] == "EV1000/CO"], dtype=float
    ).T
    rows = []
    flow = []
    for point, stretch in zip(
        analysis.cardiac_output.trend, measure_stretches(analysis), strict=True
    ):
        within = (times_s >= point.start_s) & (times_s < point.end_s)
        if within.any() and point.l_min:
            others = baselines(analysis, "radial", point.start_s, point.end_s)
            rows.append((point.l_min, stretch.runoffs[0].decay_mmhg_s, *others))
            flow.append(monitor[within].mean())
    print_errors(f"Surgery, {label}, by the minute", rows, flow)
    r = np.corrcoef([row[0] for row in rows], flow)[0, 1]
    minutes = len(analysis.cardiac_output.trend)
    return f"Surgery, {label}: {len(rows)} of {minutes} minutes, r = {r:.2f}"


def print_bias(groups):
    print_header("Data", "Mean flow, L/min", "Bias, L/min", "Truth inside the range")
    for name, results in groups.items():
        known = [(flow, output) for flow, output in results if output.l_min]
        flow = np.array([flow for flow, _ in known])
        bias = np.mean([output.l_min for _, output in known] - flow)
        low, high = np.array([output.range_l_min for _, output in known]).T
        inside = np.count_nonzero((low <= flow) & (flow <= high))
        print_row(name, f"{flow.mean():.1f}", f"{bias:+.2f}", f"{inside} of {flow.size}")


def simulated_box(count=100):
    """Tonometers and a cuff, with the true k entered, so that only tau is on trial."""
    print_header("Simulated box", "Answered", "Bias", "Worst error", "Sites within 15%")
    random = np.random.default_rng(0)
    for name, rhythm in (
        ("Regular", {}),
        ("Every fifth beat ectopic", {"ectopic_every": 5}),
        ("Irregular", {"irregular": True}),
        ("Five times the noise and drift", {"noise": 5, "drift": 5}),
    ):
        errors = []
        apart = []
        for seed in range(count):
            dbp, pulse, bpm, age = random.uniform((60, 30, 45, 20), (95, 70, 110, 80))
            cuff = {"sbp_mmhg": dbp + pulse, "dbp_mmhg": dbp}
            person = SimulatedPerson(age_years=age, heart_rate_bpm=bpm, seed=seed, **cuff, **rhythm)
            k = truth(person).compliance_ml_per_mmhg
            subject = replace(person.subject(), compliance_ml_per_mmhg=k)
            output = analyze(simulate(person, rate_hz=500), subject).cardiac_output
            if output.l_min:
                errors.append(output.l_min / person.cardiac_output_l_min - 1)
                flows = [site.l_min for site in output.sites.values() if site.l_min]
                apart.append(max(flows) / min(flows) - 1)
        bias = f"{np.mean(errors):+.0%}"
        worst = f"{np.abs(errors).max():.0%}"
        print_row(name, f"{len(errors)} of {count}", bias, worst, np.sum(np.less(apart, 0.15)))


def windkessels(count=100):
    print_header("Windkessel", "Answered", "Worst error in tau")
    random = np.random.default_rng(0)
    for seconds in (10, 60):
        errors = []
        for seed in range(count):
            tau_s, bpm, jitter, impedance = random.uniform((0.7, 45, 0, 0), (2.5, 120, 0.05, 0.08))
            output = line(windkessel(tau_s, seconds, bpm, jitter, impedance, seed)).cardiac_output
            errors += [abs(output.tau_s / tau_s - 1)] if output.tau_s else []
        print_row(f"{seconds} s", f"{len(errors)} of {count}", f"{max(errors):.1%}")


def print_contours(contours):
    print_header("Age", "Subjects", "With AIx", "AIx, %", "SEVR, %")
    for age, group in sorted(contours.items()):
        aix, sevr = np.array([(c.aix_percent, c.sevr_percent) for c in group], dtype=float).T
        spreads = (f"{np.nanmean(values):.0f} ± {np.nanstd(values):.0f}" for values in (aix, sevr))
        print_row(age, len(group), np.isfinite(aix).sum(), *spreads)


def main():
    parser = argparse.ArgumentParser(description="Cardiac output against known flow.")
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER")
    data = parser.parse_args().data
    print_header("Data", "Cases", *COLUMNS)
    bench(data / "mock-loop")
    groups, contours = virtual(data / "pwdb")
    groups["Second solver, k from PWV"] = second_solver(data / "firstblood")
    records = {"sample_record": "first record", "sample_record2": "second record"}
    trends = [surgery(data / "aarhus-ev1000", *record) for record in records.items()]
    print("", *trends, sep="\n")
    print_bias(groups)
    simulated_box()
    windkessels()
    print_contours(contours)


if __name__ == "__main__":
    main()
