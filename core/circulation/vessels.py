"""One beat of the closed loop: two ventricles and ten vascular compartments.

Source: Heldt, Shim, Kamm and Mark 2002, in the form of patent application KR 10-2020-0012072.
Departures: the states are volumes, which conserves blood exactly; the heart and the veins have
valves; plasma leaks into the legs when upright; the brain has its own path.
Units: mmHg, mL, s. Pressures refer to the level of the heart.
"""

import math

import numpy as np

from core.circulation import brain, gravity, layout
from core.circulation.compiling import compiled
from core.circulation.layout import AB, INF, KID, LL, LV, NODES, PA, PV, RV, SA, SP, SUP, UP
from core.circulation.reflexes import Drive
from core.support.arrays import Floats

# Start volume; unstressed volume; compliance (a ventricle's when relaxed); the most that the
# node can distend, or 0 if it is linear; its share of the chest's pressure; the column of blood
# above it; its share of the reflex change in unstressed volume.
_NODES = {
    LV: (190, 50, 10.0, 0, 1, 0, 0),
    SA: (885, 715, 2.0, 0, 1 / 3, 0, 0),
    UP: (670, 650, 8.0, 0, 0, 0, 0.20),
    KID: (285, 150, 15.0, 0, 0, 0, 0.05),
    SP: (1685, 1300, 55.0, 1500, 0, gravity.GUT_MMHG, 0.60),
    LL: (525, 350, 19.0, 1000, 0, gravity.LEGS_MMHG, 0.15),
    AB: (320, 250, 25.0, 650, 0, gravity.ABDOMEN_MMHG, 0),
    INF: (88, 75, 2.0, 0, 1, 0, 0),
    SUP: (115, 10, 15.0, 0, 1, 0, 0),
    RV: (170, 50, 20.0, 0, 1, 0, 0),
    PA: (162, 90, 4.3, 0, 1, 0, 0),
    PV: (605, 490, 8.4, 0, 1, 0, 0),
}
START_ML, UNSTRESSED_ML, NODE_COMPLIANCE, CAPACITY_ML, CHEST_SHARE, COLUMN_MMHG, SLACK_SHARE = (
    np.array(column, dtype=float) for column in zip(*_NODES.values(), strict=True)
)

# From, to, resistance, whether it has a valve. The reflexes scale those that leave the arteries.
_EDGES = (
    (LV, SA, 0.006, True),
    (SA, UP, 9.5, False),
    (SA, KID, 4.1, False),
    (SA, SP, 3.0, False),
    (SA, LL, 3.6, False),
    (UP, SUP, 0.23, True),
    (KID, AB, 0.3, False),
    (SP, AB, 0.18, False),
    (LL, AB, 0.3, True),
    (AB, INF, 0.01, False),
    (INF, RV, 0.015, True),
    (SUP, RV, 0.06, True),
    (RV, PA, 0.003, True),
    (PA, PV, 0.08, False),
    (PV, LV, 0.01, True),
)
SOURCE, TARGET, RESISTANCE, VALVE = (np.array(column) for column in zip(*_EDGES, strict=True))
CONDUCTANCE = 1 / RESISTANCE
EDGES = len(_EDGES)
AORTIC_VALVE = 0

EULER_STEP_S = 0.001  # 0.2 or 2 ms moves the outputs by about 0.1
CHEST_MMHG = -5.0
BREATH_MMHG = 1.0
BREATH_S = 5.0
FULLEST = 0.95  # of a vein's capacity, at which its pressure would be infinite
LEAK_ML = 300.0
LEAK_TIME_S = 276.0


@compiled
def _activation(time_s: float, systole_s: float) -> float:
    if time_s < systole_s:
        return (1 - math.cos(math.pi * time_s / systole_s)) / 2
    if time_s < 1.5 * systole_s:
        return (1 + math.cos(2 * math.pi * (time_s - systole_s) / systole_s)) / 2
    return 0.0


@compiled
def _tangent(angle: float) -> float:
    """Lambert's continued fraction, good to 1e-9 up to a full vein and quicker than the library."""
    square = angle * angle
    above = 2027025 + square * (-270270 + square * (6930 - 36 * square))
    below = 2027025 + square * (-945945 + square * (51975 + square * (square - 630)))
    return angle * above / below


@compiled
def _vein_mmhg(volume: float, unstressed: float, elastance: float, capacity: float) -> float:
    """A vein stiffens as it fills, and collapses below its unstressed volume."""
    if volume < unstressed:
        return unstressed * elastance * math.log(max(volume, 1.0) / unstressed)
    filling = min((volume - unstressed) / capacity, FULLEST)
    return 2 / math.pi * capacity * elastance * _tangent(math.pi / 2 * filling)


@compiled
def _find_pressures(
    state: Floats, elastances: Floats, slack_ml: float, chest: float, sine: float, out: Floats
) -> None:
    for node in range(NODES):
        unstressed = UNSTRESSED_ML[node] + SLACK_SHARE[node] * slack_ml
        if CAPACITY_ML[node] > 0:
            wall = _vein_mmhg(state[node], unstressed, elastances[node], CAPACITY_ML[node])
        else:
            wall = (state[node] - unstressed) * elastances[node]
        out[node] = wall + CHEST_SHARE[node] * chest - COLUMN_MMHG[node] * sine


@compiled
def _move_blood(
    state: Floats, pressures: Floats, resistance_scale: float, sine: float, step_s: float
) -> tuple[float, float]:
    """One explicit Euler step. Returns the volumes through the aortic valve and the brain."""
    ejected = 0.0
    arteriolar_step_s = step_s / resistance_scale
    for edge in range(EDGES):
        source = SOURCE[edge]
        target = TARGET[edge]
        flow = (pressures[source] - pressures[target]) * CONDUCTANCE[edge]
        if VALVE[edge]:
            flow = max(flow, 0.0)
        moved = flow * (arteriolar_step_s if source == SA else step_s)
        state[source] -= moved
        state[target] += moved
        if edge == AORTIC_VALVE:
            ejected = moved
    perfusion = max(pressures[SA] - gravity.NECK_MMHG * sine - state[layout.SKULL_PRESSURE], 0.0)
    cerebral = step_s * perfusion / (state[layout.BRAIN_RESISTANCE] + brain.VENOUS_RESISTANCE)
    state[SA] -= cerebral
    state[SUP] += cerebral
    leaked = step_s / LEAK_TIME_S * (LEAK_ML * max(sine, 0.0) - state[layout.LEAKED])
    state[LL] -= leaked
    state[layout.LEAKED] += leaked
    return ejected, cerebral


@compiled
def beat(
    state: Floats,
    parameters: Floats,
    drive: Drive,
    sine: float,
    breathing: bool,
    outputs: Floats,
    trace: Floats,
) -> None:
    """Advance the volumes by one beat and fill `outputs`, which come in as zeros.

    `trace` takes the pressures of as many steps as it has rows.
    """
    steps = math.ceil(drive.length_s / EULER_STEP_S)
    step_s = drive.length_s / steps
    systole_s = min(0.3 * math.sqrt(state[layout.PAST_LENGTHS]), 0.55 * drive.length_s)
    pressures = np.empty(NODES)
    elastances = np.empty(NODES)
    for node in range(NODES):
        elastances[node] = 1 / NODE_COMPLIANCE[node]
    elastances[SA] /= math.exp(parameters[layout.COMPLIANCE])
    left_relaxed = elastances[LV]
    right_relaxed = elastances[RV]
    outputs[layout.SBP] = -math.inf
    outputs[layout.PA_HIGH] = -math.inf
    outputs[layout.DBP] = math.inf
    outputs[layout.PA_LOW] = math.inf
    for step in range(steps):
        chest = CHEST_MMHG
        if breathing:
            clock_s = state[layout.CLOCK] + step * step_s
            chest += BREATH_MMHG * math.sin(2 * math.pi / BREATH_S * clock_s)
        activation = _activation(step * step_s, systole_s)
        elastances[LV] = left_relaxed + (drive.left_elastance - left_relaxed) * activation
        elastances[RV] = right_relaxed + (drive.right_elastance - right_relaxed) * activation
        _find_pressures(state, elastances, drive.venous_slack_ml, chest, sine, pressures)
        ejected, cerebral = _move_blood(state, pressures, drive.resistance_scale, sine, step_s)
        _tally(pressures, 1 / steps, outputs)
        outputs[layout.STROKE_VOLUME] += ejected
        outputs[layout.BRAIN_FLOW] += cerebral
        if step < len(trace):
            for node in range(NODES):
                trace[step, node] = pressures[node]
    state[layout.CLOCK] += drive.length_s
    outputs[layout.LENGTH] = drive.length_s
    outputs[layout.HR] = 60 / drive.length_s
    outputs[layout.FLOW] = outputs[layout.STROKE_VOLUME] * outputs[layout.HR] / 1000
    outputs[layout.BRAIN_FLOW] /= drive.length_s


@compiled
def _tally(pressures: Floats, weight: float, outputs: Floats) -> None:
    for node in range(NODES):
        outputs[node] += weight * pressures[node]
    outputs[layout.SBP] = max(outputs[layout.SBP], pressures[SA])
    outputs[layout.DBP] = min(outputs[layout.DBP], pressures[SA])
    outputs[layout.PA_HIGH] = max(outputs[layout.PA_HIGH], pressures[PA])
    outputs[layout.PA_LOW] = min(outputs[layout.PA_LOW], pressures[PA])
