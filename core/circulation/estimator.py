"""The ways to get an Estimate. The first call loads numba, and compiles the model if need be.

`progress` is called with the share done, from 0 to 1, and may raise to cancel. Input that cannot
be used raises InputError before any slow work.
"""

from collections.abc import Callable, Sequence

from core.circulation.baseline import Baseline
from core.circulation.pulses import series_of_beats
from core.circulation.readings import Reading, check_tilt
from core.circulation.result import Estimate
from core.circulation.series import Series, series_of_readings
from core.results.timing import Timing


def from_readings(
    readings: Sequence[Reading],
    *,
    baseline: Baseline | None = None,
    progress: Callable[[float], object] | None = None,
) -> Estimate:
    """Fit the model to readings at rest. Readings a heartbeat apart are followed as beats."""
    return _estimate(series_of_readings(readings), baseline, progress)


def from_analysis(
    analysis: Timing,
    *,
    tilt_deg: float = 0.0,
    baseline: Baseline | None = None,
    progress: Callable[[float], object] | None = None,
) -> Estimate:
    """Follow a recording beat by beat. `tilt_deg` is the posture in which it was made.

    Pressure comes from a calibrated channel, or from a pulse scaled to the cuff reading in
    `analysis.subject`. With neither, only heart rate is fitted.
    """
    check_tilt(tilt_deg)
    return _estimate(series_of_beats(analysis, tilt_deg), baseline, progress)


def at_tilt(estimate: Estimate, tilt_deg: float) -> Estimate:
    """What the fitted person would show after 90 s at another tilt, without moving a muscle."""
    check_tilt(tilt_deg)
    if tilt_deg == estimate.tilt_deg:
        return estimate
    from core.circulation import assembly

    return assembly.tilted(estimate, float(tilt_deg))


def reference_adult(tilt_deg: float = 0.0) -> Estimate:
    """The model as it is before it is fitted to anyone."""
    check_tilt(tilt_deg)
    from core.circulation import assembly

    return Baseline().compare(assembly.reference(float(tilt_deg)))


def _estimate(
    series: Series, baseline: Baseline | None, progress: Callable[[float], object] | None
) -> Estimate:
    report = progress or (lambda share: None)
    report(0.0)
    from core.circulation import assembly, fitting

    fit = fitting.fit_beats if series.beat_by_beat else fitting.fit_readings
    return (baseline or Baseline()).compare(assembly.estimate_of(series, fit(series, report)))
