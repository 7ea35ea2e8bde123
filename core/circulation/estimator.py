"""The ways to get an Estimate. The first call loads numba, and compiles the model if need be.

Input that cannot be used raises InputError before any slow work.
"""

from collections.abc import Callable, Sequence

from core.analysis import Analysis
from core.circulation import recorded
from core.circulation.baseline import Baseline
from core.circulation.pulses import series_of_beats
from core.circulation.readings import Reading, check_tilt
from core.circulation.result import Estimate
from core.circulation.series import Series, series_of_readings
from core.inputs.subject import Subject


def from_readings(
    readings: Sequence[Reading],
    *,
    subject: Subject | None = None,
    analysis: Analysis | None = None,
    baseline: Baseline | None = None,
    progress: Callable[[float], object] | None = None,
) -> Estimate:
    """Fit the model to readings at rest. Readings a heartbeat apart are followed as beats.

    Args:
        readings: One or more, all with a time or none.
        subject: Its height and weight set the size of the flows.
        analysis: Of a recording made with the readings. It adds the true mean pressure, the
            stiffness and the cardiac output, and its subject stands in for `subject`.
        baseline: The person's rested baseline, for the fatigue index.
        progress: Called with the share done, from 0 to 1. It may raise to cancel.

    Returns:
        The circulation as the model has it after the last reading.

    >>> from upstroke.circulation import Reading, from_readings
    >>> from_readings([Reading(132, 84, 72)]).basis
    '1 cuff reading'
    """
    series = recorded.with_body(series_of_readings(readings), subject)
    if analysis is not None and series.has_pressure:
        series = recorded.with_output(recorded.with_cuff_mean(series, analysis), analysis)
    return _estimate(series, baseline, progress)


def from_analysis(
    analysis: Analysis,
    *,
    tilt_deg: float = 0.0,
    baseline: Baseline | None = None,
    progress: Callable[[float], object] | None = None,
) -> Estimate:
    """Follow a recording beat by beat.

    Pressure comes from a calibrated channel, or from a pulse scaled to the cuff reading in
    `analysis.subject`. With neither, only heart rate is fitted. The model is also told each
    beat's mean pressure, and the analysis's stiffness, cardiac output and body size.

    Args:
        analysis: What `analyze` gave, with five or more usable beats.
        tilt_deg: The posture in which it was recorded; 0 is lying.
        baseline, progress: As for `from_readings`.

    Returns:
        The circulation as the model has it over the last 30 s.

    >>> import upstroke
    >>> subject = upstroke.Subject(sbp_mmhg=126, dbp_mmhg=76)
    >>> upstroke.circulation.from_analysis(upstroke.analyze(upstroke.simulate(), subject)).source
    'beats'
    """
    check_tilt(tilt_deg)
    series = recorded.with_output(series_of_beats(analysis, tilt_deg), analysis)
    return _estimate(series, baseline, progress)


def at_tilt(estimate: Estimate, tilt_deg: float) -> Estimate:
    """What the fitted person would show after 90 s at another tilt, without moving a muscle.

    Args:
        estimate: A fit, as `from_readings` or `from_analysis` gave it.
        tilt_deg: From -10 to 90; 0 is lying.

    Returns:
        The same fit, with the pressures and flows of that posture.

    >>> from upstroke.circulation import at_tilt, reference_adult
    >>> lying = reference_adult()
    >>> at_tilt(lying, 90).shown.heart_rate_bpm > lying.shown.heart_rate_bpm
    True
    """
    check_tilt(tilt_deg)
    if tilt_deg == estimate.tilt_deg:
        return estimate
    from core.circulation import assembly

    return assembly.tilted(estimate, float(tilt_deg))


def reference_adult(tilt_deg: float = 0.0) -> Estimate:
    """The model as it is before it is fitted to anyone.

    Args:
        tilt_deg: From -10 to 90; 0 is lying.

    Returns:
        An `Estimate` that is nobody's own.

    >>> from upstroke.circulation import reference_adult
    >>> reference_adult().source
    'reference'
    """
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
