"""Bringing signals that start at different instants onto one origin."""

import math
from dataclasses import replace

import numpy as np

from core.formats.limits import check_samples
from core.formats.source import Source, quoted
from core.support.arrays import Floats, Ints

# A shift below both of these is not worth changing the samples for: it is 0.04% of a PWV.
NEGLIGIBLE_SHIFT_S = 2e-5
NEGLIGIBLE_SHIFT_SAMPLES = 0.02


def aligned(source: Source) -> Source:
    """With every signal starting where the earliest does, and a note on each that was moved."""
    origin_s = min((s.start_s for s in source.signals if not s.problem), default=0.0)
    signals = []
    names_by_lag: dict[str, list[str]] = {}
    total = 0.0
    for signal in source.signals:
        lag_s = 0.0 if signal.problem else signal.start_s - origin_s
        rate_hz = signal.rate_hz or 1
        total += lag_s * rate_hz + signal.samples.size
        check_samples(total)
        samples = delayed(signal.samples, lag_s * rate_hz, signal.rate_hz)
        if samples is not signal.samples:
            lag = f"{1000 * lag_s:,.6g} ms" if signal.rate_hz else f"{lag_s:g} samples"
            names_by_lag.setdefault(lag, []).append(quoted(signal.name))
        signals.append(replace(signal, samples=samples, start_s=0.0))
    if not names_by_lag:
        return replace(source, signals=tuple(signals))
    lags = "; ".join(f"{', '.join(names)} by {lag}" for lag, names in names_by_lag.items())
    return replace(source, signals=tuple(signals)).noted(
        f"By the file's own times some channels start later, and are placed so: {lags}."
    )


def delayed(samples: Floats, lag: float, rate_hz: float | None) -> Floats:
    """The samples on a grid that starts `lag` samples before them. What it adds is a gap."""
    whole = max(round(lag), 0)
    moved = shifted(samples, lag - whole, rate_hz)
    return np.r_[np.full(whole, np.nan), moved] if whole else moved


def shifted(samples: Floats, fraction: float, rate_hz: float | None) -> Floats:
    """The values `fraction` of a sample earlier, by a cubic through the four nearest."""
    negligible = NEGLIGIBLE_SHIFT_SAMPLES
    if rate_hz:
        negligible = min(negligible, NEGLIGIBLE_SHIFT_S * rate_hz)
    if abs(fraction) < negligible or samples.size < 3:
        return samples
    before = math.floor(-fraction)
    nodes = range(before - 1, before + 3)
    result = np.zeros(samples.size)
    with np.errstate(over="ignore", invalid="ignore"):  # the channel makes a gap of infinity
        padded = np.pad(samples.astype(float), 2, "reflect", reflect_type="odd")
        for node in nodes:
            others = [other for other in nodes if other != node]
            weight = math.prod((-fraction - other) / (node - other) for other in others)
            result += weight * padded[2 + node :][: samples.size]
    # A cubic overshoots where a clipped signal meets its rail, which would hide the rail.
    return np.asarray(result.clip(np.fmin.reduce(samples), np.fmax.reduce(samples)))


def spread_out(samples: Floats, indices: Ints) -> Floats:
    """The samples at these rising indices, with gaps between them."""
    if indices[-1] + 1 == samples.size:
        return samples
    spread = np.full(indices[-1] + 1, np.nan)
    spread[indices] = samples
    return spread
