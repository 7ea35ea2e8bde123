"""Runs the filter over a series of measurements, in cuff mode or in beat mode."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from core.circulation import layout, model, person
from core.circulation.kalman import BeatFilter, StateEstimate
from core.circulation.result import Parameters, Step, Vitals
from core.circulation.series import LEAST_MODEL_BEATS, LONGEST_BEAT_ROW_S, Series
from core.support.arrays import Floats

Progress = Callable[[float], object]

# The filter remembers about three readings a minute apart, so their mean stands beside the fit.
RECENT_READINGS = 3
RECENT_S = 600.0
STRETCH_S = 30.0  # six breaths, and three of the slow waves in pressure
SAME_POSTURE_DEG = 5.0
BEATS_PER_PROGRESS = 25
REFERENCE_SURFACE_M2 = 1.9  # of a body with the model's 5.7 L of blood


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitted:
    """Where the filter ended. `measured`, `outputs` and `parameters` are of the last stretch."""

    measured: Floats
    outputs: Floats
    parameters: Floats
    sd: Floats
    state: Floats
    course: tuple[Step, ...]


def vitals_of(values: Floats) -> Vitals:
    return Vitals(*or_none(values))


def parameters_of(values: Floats, measured: Floats) -> Parameters:
    """Only those that the measurement speaks for."""
    # SBP and DBP come together, and speak for the first two parameters; HR for the third.
    spoken_for = np.isfinite(measured)
    return Parameters(*or_none(np.where(spoken_for, values[: spoken_for.size], np.nan)))


def prior_for(series: Series) -> StateEstimate:
    size = (series.surface_m2 or REFERENCE_SURFACE_M2) / REFERENCE_SURFACE_M2
    available = np.isfinite(series.measurements).sum(axis=0) > 0
    return StateEstimate(available, float(np.log(size)))


def fit_readings(series: Series, progress: Progress) -> Fitted:
    estimate = prior_for(series)
    course = []
    for row, since_s in enumerate(series.intervals_s):
        estimate.drift(since_s)
        estimate.take_reading(series.measurements[row], series.tilts_deg[row])
        state, outputs = model.settle(estimate.parameters, series.tilts_deg[row])
        outputs = person.outputs_of(outputs, estimate.parameters)
        course.append(_step(series, slice(row, row + 1), outputs, estimate.parameters))
        progress((row + 1) / len(series.times_s))
    recent = next(_stretches(series, RECENT_S))
    return Fitted(
        measured=_mean_of_known(series.measurements[recent][-RECENT_READINGS:]),
        outputs=outputs,
        parameters=estimate.parameters,
        sd=estimate.sd,
        state=state,
        course=tuple(course),
    )


def filter_beats(series: Series, progress: Progress) -> tuple[BeatFilter, Floats, Floats]:
    """The filter, each beat's outputs as predicted before it came, and the parameters after it.

    The filter opens with a cuff-mode update on the first beats. Straight from the prior, its first
    linear step can give a negative pressure, and ten seconds of beats are too few to recover.
    """
    estimate = prior_for(series)
    known = [column[np.isfinite(column)][:LEAST_MODEL_BEATS] for column in series.measurements.T]
    opening = np.array([np.median(values) if values.size else np.nan for values in known])
    estimate.take_reading(opening, series.tilts_deg[0])
    beat_filter = BeatFilter(estimate, series.tilts_deg[0])
    beats = len(series.times_s)
    outputs = np.empty((beats, layout.OUTPUT_SIZE))
    parameters = np.empty((beats, layout.PARAMETER_SIZE))
    for beat, since_s in enumerate(series.intervals_s):
        if beat % BEATS_PER_PROGRESS == 0:
            progress(beat / beats)
        outputs[beat] = beat_filter.step(series.measurements[beat], series.tilts_deg[beat], since_s)
        parameters[beat] = estimate.parameters
    progress(1.0)
    return beat_filter, outputs, parameters


def fit_beats(series: Series, progress: Progress) -> Fitted:
    beat_filter, outputs, parameters = filter_beats(series, progress)
    stretches = list(_stretches(series, STRETCH_S))[::-1]
    course = tuple(
        _step(series, rows, outputs[rows].mean(axis=0), parameters[rows].mean(axis=0))
        for rows in stretches
    )
    last = stretches[-1]
    return Fitted(
        measured=_mean_of_known(series.measurements[last]),
        outputs=outputs[last].mean(axis=0),
        parameters=parameters[last].mean(axis=0),
        sd=beat_filter.estimate.sd,
        state=beat_filter.state,
        course=course,
    )


def _stretches(series: Series, seconds: float) -> Iterator[slice]:
    """Runs of rows in one posture and no longer than `seconds`, from the last backwards."""
    stop = len(series.times_s)
    while stop:
        start = int(np.searchsorted(series.times_s, series.times_s[stop - 1] - seconds))
        tilts_deg = series.tilts_deg[start:stop]
        unlike = np.flatnonzero(np.abs(tilts_deg - tilts_deg[-1]) > SAME_POSTURE_DEG)
        start += int(unlike[-1]) + 1 if unlike.size else 0
        yield slice(start, stop)
        stop = start


def _step(series: Series, rows: slice, outputs: Floats, parameters: Floats) -> Step:
    measured = _mean_of_known(series.vitals[rows])
    last = rows.stop - 1
    key = series.keys[last]
    beats_s = None
    if series.beat_by_beat:
        timed_s = series.intervals_s[rows][np.isfinite(series.vitals[rows, 2])]
        beats_s = float(np.minimum(timed_s, LONGEST_BEAT_ROW_S).sum())
        # Numbered from the end, so that correcting a beat leaves the stretch the same one.
        key += f"-{round((series.times_s[-1] - series.times_s[last]) / STRETCH_S)}"
    fit = outputs[layout.VITALS].copy()
    if not series.has_pressure:
        fit[:2] = np.nan
    return Step(
        key=key,
        time_s=float(series.times_s[last]),
        tilt_deg=float(series.tilts_deg[last]),
        measured=vitals_of(measured),
        fit=vitals_of(fit),
        parameters=parameters_of(parameters, measured),
        cuff_level=person.cuff_level(outputs, parameters) if np.isfinite(measured[0]) else None,
        beats_s=beats_s,
    )


def _mean_of_known(vitals: Floats) -> Floats:
    counts = np.isfinite(vitals).sum(axis=0)
    return np.where(counts, np.nansum(vitals, axis=0) / np.maximum(counts, 1), np.nan)


def or_none(values: Floats) -> list[float | None]:
    return [float(value) if np.isfinite(value) else None for value in values]
