"""Blood flow through the brain, its autoregulation, and the pressure in the skull.

Source: Ursino and Lodi 1997. Departures: their equation for intracranial pressure is integrated
once, so that it needs no derivative of arterial pressure; it is driven by beat means; and the
arteriolar resistance is scaled so that autoregulation centres on the person's own pressure.
Units: mmHg, mL, s. Pressures here refer to the neck.
"""

import math

from core.circulation.compiling import compiled
from core.circulation.layout import (
    BRAIN_COMPLIANCE,
    BRAIN_RESISTANCE,
    SKULL_PRESSURE,
    SKULL_VOLUME,
)
from core.support.arrays import Floats

FLUID_OUTFLOW_RESISTANCE = 526.3
FLUID_FORMATION_RESISTANCE = 2380.0
VENOUS_RESISTANCE = 1.24
SINUS_RESISTANCE = 0.30  # puts 6 mmHg in the sinus of someone lying
SKULL_ELASTANCE_PER_ML = 0.11
ARTERIOLAR_COEFFICIENT = 4.91e4
BASAL_PRESSURE_MMHG = 9.5
BASAL_COMPLIANCE = 0.15
BASAL_FLOW_ML_S = 12.5
REGULATION_GAIN = 1.5
REGULATION_TIME_S = 20.0
# Arterioles can widen ten times as far as they can narrow.
DILATION_RANGE = 0.75
CONSTRICTION_RANGE = 0.075
COMPLIANCE_LIMITS = (
    BASAL_COMPLIANCE - CONSTRICTION_RANGE / 2,
    BASAL_COMPLIANCE + DILATION_RANGE / 2,
)
STEPS_PER_BEAT = 10
NEWTON_STEPS = 3


def start(state: Floats, level: float) -> None:
    """Near the steady state of someone lying, whose pressure is `level` times the reference."""
    state[BRAIN_COMPLIANCE] = BASAL_COMPLIANCE
    state[SKULL_PRESSURE] = BASAL_PRESSURE_MMHG
    state[BRAIN_RESISTANCE] = 5.9
    state[SKULL_VOLUME] = -0.155 * (98 * level - BASAL_PRESSURE_MMHG)


@compiled
def _balance(state: Floats, level: float, arterial_mmhg: float) -> float:
    """Find the pressure at which the skull holds its contents. Returns the blood flow."""
    compliance = state[BRAIN_COMPLIANCE]
    pressure = state[SKULL_PRESSURE]
    for _ in range(NEWTON_STEPS):
        room_ml = math.log(pressure / BASAL_PRESSURE_MMHG) / SKULL_ELASTANCE_PER_ML
        excess_ml = room_ml - compliance * (arterial_mmhg - pressure) - state[SKULL_VOLUME]
        pressure *= math.exp(-excess_ml / (1 / SKULL_ELASTANCE_PER_ML + compliance * pressure))
    perfusion_mmhg = max(arterial_mmhg - pressure, 1.0)
    narrowing = BASAL_COMPLIANCE / (compliance * perfusion_mmhg)
    resistance = ARTERIOLAR_COEFFICIENT * level * level * level * narrowing * narrowing
    state[SKULL_PRESSURE] = pressure
    state[BRAIN_RESISTANCE] = resistance
    return perfusion_mmhg / (resistance + VENOUS_RESISTANCE)


@compiled
def advance(
    state: Floats,
    level: float,
    length_s: float,
    arterial_mmhg: float,
    jugular_mmhg: float,
    sinus_resistance: float,
) -> float:
    """Follow one beat with these mean pressures. Returns the blood flow at its end."""
    step_s = length_s / STEPS_PER_BEAT
    for _ in range(STEPS_PER_BEAT):
        flow = _balance(state, level, arterial_mmhg)
        # Collapsed jugular veins pass no suction on to the skull.
        sinus_mmhg = max(jugular_mmhg, 0.0) + sinus_resistance * flow
        formed = VENOUS_RESISTANCE * flow / FLUID_FORMATION_RESISTANCE
        absorbed = max(state[SKULL_PRESSURE] - sinus_mmhg, 0.0) / FLUID_OUTFLOW_RESISTANCE
        state[SKULL_VOLUME] += step_s * (formed - absorbed)
        surplus = flow / BASAL_FLOW_ML_S - 1
        span = DILATION_RANGE if surplus < 0 else CONSTRICTION_RANGE
        wanted = BASAL_COMPLIANCE - span / 2 * math.tanh(2 * REGULATION_GAIN * surplus / span)
        state[BRAIN_COMPLIANCE] += step_s * (wanted - state[BRAIN_COMPLIANCE]) / REGULATION_TIME_S
    return _balance(state, level, arterial_mmhg)
