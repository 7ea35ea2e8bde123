"""R peaks and rhythm on public recordings: `python -m tests.validation.r_peaks DATA_FOLDER`.

The folder holds `mitdb`, `nstdb`, `cinc2016`, `mimic` and `aarhus-ev1000`.
"""

import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import wfdb
from wfdb.processing import compare_annotations

from core import analyze
from core.detection.qrs.r_peaks import find_r_peaks
from core.detection.rhythm import judge_rhythm
from core.formats import read_recording
from core.inputs.recording import Channel, Recording
from core.results.quality import LEVELS
from core.support.arrays import nearest
from core.support.filters import band_pass

AARHUS = ("sample_record", "sample_record2")
BEATS = list("NLRBAaJSVrFejnE/fQ?")
CONDUCTED = list("NLR/")
PREMATURE = list("VAaJS")
RATE_HZ = 360


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def bedside_recordings(folder):
    """Every intensive-care and surgical record. Jumps in the surgical clocks become gaps."""
    for header in sorted((folder / "mimic").glob("*.hea")):
        if not header.stem.startswith("041s0"):  # the segments of 041s
            yield header.stem, read_recording(header)
    for name in AARHUS:
        channels = []
        with np.load(folder / "aarhus-ev1000" / f"{name}.npz") as tracks:
            for track, role, unit in (
                ("ECG_II", "ecg", ""),
                ("PLETH", "ppg", ""),
                ("ABP", "radial", "mmHg"),
            ):
                rate_hz = float(tracks[f"{track}_fs"])
                index = np.rint(tracks[f"{track}_t"] * rate_hz).astype(int)
                samples = np.full(index.max() + 1, np.nan)
                samples[index] = tracks[track]
                channels.append(Channel(track, samples, rate_hz, role, unit))
        yield name, Recording(tuple(channels))


def counts(notes, times_s):
    """Hits, misses and false marks within 150 ms, leaving out ventricular flutter."""
    symbols = np.array(notes.symbol)
    found = np.rint(times_s * RATE_HZ).astype(int)
    reference = notes.sample[np.isin(symbols, BEATS)]
    for start, end in zip(notes.sample[symbols == "["], notes.sample[symbols == "]"], strict=True):
        found = found[(found < start) | (found > end)]
    hits = compare_annotations(reference, found, int(0.15 * RATE_HZ)).tp if found.size else 0
    return np.array([hits, reference.size - hits, found.size - hits])


def f1(total):
    return f"{2 * total[0] / (2 * total[0] + total[1] + total[2]):.4f}"


def rhythm_cells(notes, peaks):
    """Judged ten seconds at a time, as in a measurement."""
    out = []
    irregular = []
    for start_s in np.arange(0, peaks.times_s[-1], 10):
        part = (peaks.times_s >= start_s) & (peaks.times_s < start_s + 10)
        rhythm = judge_rhythm(peaks.times_s[part], peaks.unusual[part], np.zeros(part.sum(), bool))
        out += [reason is not None for reason in rhythm.reasons]
        irregular.append(rhythm.irregular)
    beat = np.isin(notes.symbol, BEATS)
    symbols = np.array(notes.symbol)[beat]
    labelled_s = notes.sample[beat] / RATE_HZ
    ours = nearest(peaks.times_s, labelled_s)
    found = np.abs(peaks.times_s[ours] - labelled_s) < 0.15
    left_out = np.array(out)[ours] | ~found
    plain = np.isin(symbols, CONDUCTED) & np.isin(np.roll(symbols, 1), CONDUCTED)
    premature = np.isin(symbols, PREMATURE)
    return (
        f"{left_out[premature].sum()} of {premature.sum()}",
        f"{left_out[plain].mean():.1%}",
        f"{np.mean(irregular):.0%}",
    )


def tip_scatter_ms(ecg, peaks):
    """The 95th percentile of how far a normal beat's mark is from its own tip, less the median."""
    index = np.rint(peaks.times_s[~peaks.unusual] * RATE_HZ).astype(int)[:, None] + np.arange(
        -11, 12
    )
    wave = peaks.polarity * band_pass(ecg, RATE_HZ, None, 40).take(index, mode="clip")
    apart_s = (index[:, 0] + wave.argmax(axis=1)) / RATE_HZ - peaks.times_s[~peaks.unusual]
    return f"{1000 * np.percentile(np.abs(apart_s - np.median(apart_s)), 95):.1f}"


def arrhythmia(folder):
    noise = {
        kind: wfdb.rdrecord(str(folder / "nstdb" / kind)).p_signal[:, 0]
        for kind in ("bw", "ma", "em")
    }
    rows = []
    totals = {}
    for header in sorted((folder / "mitdb").glob("*.hea")):
        record = str(header.with_suffix(""))
        ecg, second = wfdb.rdrecord(record).p_signal.T
        notes = wfdb.rdann(record, "atr")
        peaks = find_r_peaks(ecg, RATE_HZ)
        rows.append(
            [
                header.stem,
                *counts(notes, peaks.times_s),
                tip_scatter_ms(ecg, peaks),
                *rhythm_cells(notes, peaks),
            ]
        )
        height = np.median(np.ptp(ecg[: ecg.size // 720 * 720].reshape(-1, 720), axis=1))
        variants = {"First lead": ecg, "First lead, upside down": -ecg, "Second lead": second}
        for kind, wave in noise.items():
            variants[f"First lead with {kind} noise"] = ecg + 0.1 * height * wave / wave.std()
        for name, samples in variants.items():
            totals[name] = totals.get(name, 0) + counts(
                notes, find_r_peaks(samples, RATE_HZ).times_s
            )
    header = [
        "Record",
        "Found",
        "Missed",
        "False",
        "95% within, ms of the tip",
        "Premature left out",
        "Normal left out",
        "Called irregular",
    ]
    print_table(header, rows)
    print_table(
        ["Signal", "Missed", "False", "F1"], [[name, *t[1:], f1(t)] for name, t in totals.items()]
    )
    rows = []
    for kind, wave in noise.items():
        pieces = np.array_split(wave, wave.size // (10 * RATE_HZ))
        grades = Counter(find_r_peaks(piece, RATE_HZ).quality.level for piece in pieces)
        rows.append([kind, *(grades[level] for level in LEVELS)])
    print_table(["Noise alone, 10 s pieces", *LEVELS], rows)


def phonocardiograms(folder):
    total = np.zeros(3, int)
    for name, labelled_s in json.loads((folder / "cinc2016" / "r_peaks.json").read_text()).items():
        ecg = wfdb.rdrecord(str(folder / "cinc2016" / name), sampfrom=6000, sampto=26000).p_signal[
            :, 1
        ]
        reference_s = np.array(labelled_s) - 3
        found_s = find_r_peaks(ecg, 2000).times_s
        reference_s = reference_s[(reference_s > 0) & (reference_s < 10)]
        hits = np.sum(np.abs(found_s[nearest(found_s, reference_s)] - reference_s) < 0.05)
        total += [hits, reference_s.size - hits, found_s.size - hits]
    print_table(
        ["PhysioNet 2016, 3 to 13 s", "Found", "Missed", "False"], [["All records", *total]]
    )


def bedside(folder):
    rows = []
    for name, recording in bedside_recordings(folder):
        result = analyze(recording)
        rate = result.beats.heart_rate_bpm
        beats = result.beats.times_s.size if result.beats.from_ecg else 0
        rows.append(
            [name, beats, f"{rate:.0f}" if rate else "none", result.channel_quality["ecg"].level]
        )
    print_table(["Record", "R peaks", "Rate, bpm", "ECG quality"], rows)


def main(data):
    arrhythmia(data)
    phonocardiograms(data)
    bedside(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
