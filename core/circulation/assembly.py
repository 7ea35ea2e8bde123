"""Turns the filter's numbers into an Estimate, with what the reader must know about them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from core.circulation import gravity, kalman, layout, model, person, vessels
from core.circulation.fitting import Fitted, or_none, parameters_of, vitals_of
from core.circulation.result import (
    REGION_NAMES,
    Curves,
    Estimate,
    Fatigue,
    Flag,
    Haemodynamics,
    Parameters,
    Region,
    Scales,
    Vitals,
)
from core.circulation.series import Series
from core.reasons.circulation import RATE_ALONE
from core.support.arrays import Floats

OUTPUT_OF_REGION = {
    "left_ventricle": layout.LV,
    "aorta": layout.SA,
    "brain_capillaries": layout.BRAIN_CAPILLARIES,
    "intracranial": layout.INTRACRANIAL,
    "upper_body": layout.UP,
    "kidneys": layout.KID,
    "splanchnic": layout.SP,
    "legs": layout.LL,
    "abdominal_veins": layout.AB,
    "inferior_vena_cava": layout.INF,
    "superior_vena_cava": layout.SUP,
    "right_ventricle": layout.RV,
    "pulmonary_artery": layout.PA,
    "pulmonary_veins": layout.PV,
}
CURVE_S = 3.0
CURVE_STRIDE = 4  # model steps, so about 4 ms
# The filter's own SD ignores all else in which people differ. These floors are the errors to
# expect once blood volume, heart strength, vessel tone and reflexes vary as well.
LEAST_SD = np.array([0.04, 0.08, 0.08])
POOR_FIT = 2.5 * kalman.MEASUREMENT_SD[layout.MEASURED_VITALS]
AT_LIMIT = 0.01  # beat mode bounces off a limit, so its mean lies just inside
PARAMETER_WORDS = ("pressure level", "arterial compliance", "beat length", "pulse shape", "flow")
VITAL_WORDS = (("systolic pressure", "mmHg"), ("diastolic pressure", "mmHg"), ("heart rate", "bpm"))

REFERENCE = Flag("reference", "Nothing was measured: these are nobody's own values.")
NO_HEART_RATE = Flag(
    "no_heart_rate", "The last measurement has no heart rate; the model assumed one."
)
OLD_PRESSURE = Flag(
    "old_pressure", "The latest measurements hold no pressure; it is carried over from earlier."
)


def estimate_of(series: Series, fitted: Fitted) -> Estimate:
    tilt_deg = float(series.tilts_deg[-1])
    scene = _scene(fitted.state, fitted.outputs, fitted.parameters, tilt_deg, series.has_pressure)
    modelled = person.measurements_of(fitted.outputs, fitted.parameters)
    ever_measured = np.where(np.isfinite(series.vitals).any(axis=0), 1.0, np.nan)
    return Estimate(
        source="beats" if series.beat_by_beat else "cuff",
        basis=series.basis,
        measured_tilt_deg=tilt_deg,
        measured=vitals_of(fitted.measured[layout.MEASURED_VITALS]),
        recorded=_haemodynamics(fitted.measured),
        recorded_fit=_haemodynamics(modelled) if series.has_pressure else Haemodynamics(),
        scales=Scales(
            pulse=math.exp(fitted.parameters[layout.PULSE_GAIN]),
            flow=math.exp(fitted.parameters[layout.FLOW_SCALE]),
        ),
        fit=scene["shown"],
        parameters=parameters_of(fitted.parameters, ever_measured),
        parameter_sd=parameters_of(np.maximum(fitted.sd[: LEAST_SD.size], LEAST_SD), ever_measured),
        course=fitted.course,
        flags=(*_doubts(series, fitted), *series.flags),
        fatigue=Fatigue(),
        **scene,
    )


def reference(tilt_deg: float) -> Estimate:
    parameters = np.zeros(layout.PARAMETER_SIZE)
    scene = _scene(*model.settle(parameters, tilt_deg), parameters, tilt_deg, True)
    return Estimate(
        source="reference",
        basis="no measurement",
        measured_tilt_deg=tilt_deg,
        measured=Vitals(),
        fit=scene["shown"],
        parameters=Parameters(),
        parameter_sd=Parameters(),
        course=(),
        flags=(REFERENCE,),
        fatigue=Fatigue(),
        **scene,
    )


def tilted(estimate: Estimate, tilt_deg: float) -> Estimate:
    fitted = [value or 0.0 for value in vars(estimate.parameters).values()]
    parameters = np.array(
        [*fitted, math.log(estimate.scales.pulse), math.log(estimate.scales.flow)]
    )
    state, outputs = model.settle(parameters, tilt_deg)
    outputs = person.outputs_of(outputs, parameters)
    return replace(estimate, **_scene(state, outputs, parameters, tilt_deg, bool(estimate.regions)))


def _scene(
    state: Floats, outputs: Floats, parameters: Floats, tilt_deg: float, has_pressure: bool
) -> dict[str, Any]:
    """The fields of an Estimate that depend on the posture shown."""
    if not has_pressure:
        rate_alone = Vitals(heart_rate_bpm=float(outputs[layout.HR]))
        return {"tilt_deg": tilt_deg, "shown": rate_alone, "reason": RATE_ALONE}
    sine = math.sin(math.radians(tilt_deg))
    local = outputs.copy()
    local[: layout.NODES] += vessels.COLUMN_MMHG * sine
    times_s, pressures = model.curves(state, parameters, tilt_deg, CURVE_S)
    curves = {
        key: pressures[::CURVE_STRIDE, node].copy()
        for key, node in OUTPUT_OF_REGION.items()
        if node < layout.NODES
    }
    return {
        "tilt_deg": tilt_deg,
        "shown": vitals_of(outputs[layout.VITALS]),
        "regions": tuple(
            Region(key, REGION_NAMES[key], float(outputs[index]), float(local[index]))
            for key, index in OUTPUT_OF_REGION.items()
        ),
        "head_arteries_mmhg": float(outputs[layout.SA] - gravity.HEAD_MMHG * sine),
        "leg_arteries_mmhg": float(outputs[layout.SA] + gravity.LEGS_MMHG * sine),
        "stroke_volume_ml": float(outputs[layout.STROKE_VOLUME]),
        "cardiac_output_l_min": float(outputs[layout.FLOW]),
        "brain_flow_ml_s": float(outputs[layout.BRAIN_FLOW]),
        "curves": Curves(times_s[::CURVE_STRIDE].copy(), curves),
    }


def _haemodynamics(measurements: Floats) -> Haemodynamics:
    mean_mmhg = measurements[layout.MEASURED_MEAN]
    flow_l_min = np.exp(measurements[layout.MEASURED_LOG_FLOW])
    compliance = np.exp(measurements[layout.MEASURED_LOG_COMPLIANCE])
    return Haemodynamics(*or_none(np.array([mean_mmhg, flow_l_min, compliance])))


def _doubts(series: Series, fitted: Fitted) -> list[Flag]:
    flags = []
    margins = np.minimum(
        fitted.parameters - kalman.LOWEST_PARAMETERS, kalman.HIGHEST_PARAMETERS - fitted.parameters
    )
    clipped = [PARAMETER_WORDS[index] for index in np.flatnonzero(margins < AT_LIMIT)]
    if clipped:
        text = f"The model reached its limit for {_listed(clipped)}, so it may be far off."
        flags.append(Flag("clipped", text))
    misses = np.abs(fitted.outputs[layout.VITALS] - fitted.measured[layout.MEASURED_VITALS])
    missed = [
        f"{name} by {miss:.0f} {unit}"
        for (name, unit), miss, most in zip(VITAL_WORDS, misses, POOR_FIT, strict=True)
        if miss > most
    ]
    if missed:
        flags.append(Flag("poor_fit", f"Poor fit: the model misses {_listed(missed)}."))
    if fitted.course[-1].measured.heart_rate_bpm is None:
        flags.append(NO_HEART_RATE)
    if series.has_pressure and np.isnan(fitted.measured[0]):
        flags.append(OLD_PRESSURE)
    return flags


def _listed(items: list[str]) -> str:
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} and {items[-1]}"
