"""What a recording tells the model besides each beat's extremes and rate."""

from dataclasses import replace

from core.analysis import Analysis
from core.cardiac import body_surface_m2, cuff_calibration
from core.circulation.pulses import mean_between
from core.circulation.series import Series
from core.inputs.subject import Subject


def with_body(series: Series, subject: Subject | None) -> Series:
    return series if subject is None else replace(series, surface_m2=body_surface_m2(subject))


def with_output(series: Series, analysis: Analysis) -> Series:
    """With the cardiac output that the analysis shows, and the stiffness behind it.

    A compliance from age alone was not measured, and an output from a PPG is too rough to steer by.
    """
    output = analysis.cardiac_output
    series = with_body(series, analysis.subject)
    if output.from_ppg:
        return series
    measured = output.compliance is not None and output.compliance.source != "age"
    return replace(
        series,
        cardiac_output_l_min=output.l_min,
        compliance_ml_per_mmhg=output.compliance_ml_per_mmhg if measured else None,
    )


def with_cuff_mean(series: Series, analysis: Analysis) -> Series:
    """With the mean where the one cuff calibration puts it, between each row's extremes."""
    cuff = cuff_calibration(analysis)
    if cuff is None:
        return series
    systolic_mmhg, diastolic_mmhg, _ = series.vitals.T
    return replace(series, mean_mmhg=mean_between(systolic_mmhg, diastolic_mmhg, cuff))
