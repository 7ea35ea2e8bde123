"""From the model's outputs to what can be measured on a person.

Two parameters act here and not in the model. The pulse gain is the peaking of a real pulse, which
one arterial compartment lacks: it raises systolic pressure and leaves diastolic and mean alone.
The flow scale multiplies every volume and compliance and divides every resistance, which changes
the flows and no pressure. Both are logarithms, and 0 for the reference adult.
"""

import numpy as np

from core.circulation import layout, vessels
from core.support.arrays import Floats

LEAST_FLOW_L_MIN = 0.1  # a sigma point far from any person still needs a logarithm


def outputs_of(outputs: Floats, parameters: Floats) -> Floats:
    """The person's outputs from the model's, for one beat or for rows with their own parameters."""
    own = outputs.copy()
    pulse_mmhg = outputs[..., layout.SBP] - outputs[..., layout.DBP]
    own[..., layout.SBP] += pulse_mmhg * np.expm1(parameters[..., layout.PULSE_GAIN])
    flow_scale = np.exp(parameters[..., layout.FLOW_SCALE])
    own[..., layout.STROKE_VOLUME] *= flow_scale
    own[..., layout.FLOW] *= flow_scale
    return own


def measurements_of(own: Floats, parameters: Floats) -> Floats:
    """What the instruments would read, in the order of `layout`'s row of measurements."""
    measurements = np.empty((*own.shape[:-1], layout.MEASUREMENT_SIZE))
    measurements[..., layout.MEASURED_VITALS] = own[..., layout.VITALS]
    measurements[..., layout.MEASURED_MEAN] = own[..., layout.SA]
    flow_l_min = np.maximum(own[..., layout.FLOW], LEAST_FLOW_L_MIN)
    measurements[..., layout.MEASURED_LOG_FLOW] = np.log(flow_l_min)
    measurements[..., layout.MEASURED_LOG_COMPLIANCE] = (
        np.log(vessels.NODE_COMPLIANCE[layout.SA])
        + parameters[..., layout.COMPLIANCE]
        + parameters[..., layout.FLOW_SCALE]
    )
    return measurements


def cuff_level(own: Floats, parameters: Floats) -> float:
    """The pressure level that a fit to the cuff alone would have.

    That fit puts the mean midway between systolic and diastolic. The fatigue index compares this
    level, so that it holds between fits with and without a measured mean.
    """
    pulse_mmhg = own[layout.SBP] - own[layout.DBP]
    middle_mmhg = own[layout.DBP] + pulse_mmhg / 2
    model_middle_mmhg = own[layout.DBP] + pulse_mmhg / np.exp(parameters[layout.PULSE_GAIN]) / 2
    return float(parameters[layout.PRESSURE_LEVEL] + np.log(middle_mmhg / model_middle_mmhg))
