"""The whole model, advanced one beat at a time. Importing this loads numba and may compile.

A state is a vector and each beat gives a row of outputs; `layout` says what lies where.
"""

import math

import numpy as np

from core.circulation import brain, gravity, layout, reflexes, vessels
from core.circulation.compiling import compiled, entry_point
from core.support.arrays import Floats

SETTLING_S = 90.0  # over twice the slowest reflex
SETTLING_RAMP_S = 10.0
SETTLED_MEAN_S = 10.0
_NO_TRACE = np.empty((0, layout.NODES))


@compiled
def _beat(
    state: Floats,
    parameters: Floats,
    tilt_deg: float,
    breathing: bool,
    reflexes_on: bool,
    outputs: Floats,
    trace: Floats,
) -> None:
    sine = math.sin(math.radians(tilt_deg))
    level = math.exp(parameters[layout.PRESSURE_LEVEL])
    drive = reflexes.drive(state, parameters, reflexes_on)
    vessels.beat(state, parameters, drive, sine, breathing, outputs, trace)
    neck_mmhg = outputs[layout.SA] - gravity.NECK_MMHG * sine
    flow = brain.advance(
        state, level, drive.length_s, neck_mmhg, outputs[layout.SUP], brain.SINUS_RESISTANCE
    )
    skull_mmhg = state[layout.SKULL_PRESSURE] - (gravity.HEAD_MMHG - gravity.NECK_MMHG) * sine
    outputs[layout.INTRACRANIAL] = skull_mmhg
    outputs[layout.BRAIN_CAPILLARIES] = skull_mmhg + brain.VENOUS_RESISTANCE * flow
    reflexes.remember(state, level, neck_mmhg, outputs)


@entry_point("i8(f8[::1], f8[::1], f8, f8, f8, f8, b1, b1, f8[:, ::1], f8[:, ::1])")
def _run(
    state: Floats,
    parameters: Floats,
    seconds: float,
    from_deg: float,
    to_deg: float,
    ramp_s: float,
    breathing: bool,
    reflexes_on: bool,
    outputs: Floats,
    trace: Floats,
) -> int:
    elapsed_s = 0.0
    for beat in range(len(outputs)):
        share = elapsed_s / ramp_s if elapsed_s < ramp_s else 1.0
        tilt_deg = from_deg + (to_deg - from_deg) * share
        _beat(state, parameters, tilt_deg, breathing, reflexes_on, outputs[beat], trace)
        elapsed_s += outputs[beat, layout.LENGTH]
        if elapsed_s >= seconds:
            return beat + 1
    return len(outputs)


def start_state(parameters: Floats) -> Floats:
    """Someone lying, near their steady state, with 5700 mL of blood."""
    state = np.zeros(layout.STATE_SIZE)
    state[: layout.NODES] = vessels.START_ML
    brain.start(state, math.exp(parameters[layout.PRESSURE_LEVEL]))
    reflexes.start(state)
    return state


def run(
    state: Floats,
    parameters: Floats,
    seconds: float,
    tilt_deg: float = 0.0,
    *,
    from_deg: float = 0.0,
    ramp_s: float = 0.0,
    breathing: bool = False,
    reflexes_on: bool = True,
) -> Floats:
    """Advance `state` in place by whole beats until `seconds` have passed; one row a beat."""
    outputs = np.zeros((int(seconds / reflexes.SHORTEST_MODEL_BEAT_S) + 1, layout.OUTPUT_SIZE))
    posture = from_deg, tilt_deg, ramp_s
    beats = _run(state, parameters, seconds, *posture, breathing, reflexes_on, outputs, _NO_TRACE)
    return outputs[:beats]


def one_beat_each(states: Floats, parameters: Floats, tilt_deg: float) -> Floats:
    """Advance each row of `states` by a beat, with its own row of parameters and no breathing."""
    outputs = np.zeros((len(states), 1, layout.OUTPUT_SIZE))
    for state, own, row in zip(states, parameters, outputs, strict=True):
        _run(state, own, 0.0, tilt_deg, tilt_deg, 0.0, False, True, row, _NO_TRACE)
    return outputs[:, 0]


def mean_of_last(outputs: Floats, seconds: float) -> Floats:
    """The mean over time of the beats that cover the last `seconds`."""
    newest_first = outputs[::-1]
    beats = np.searchsorted(np.cumsum(newest_first[:, layout.LENGTH]), seconds) + 1
    recent = newest_first[:beats]
    return np.average(recent, axis=0, weights=recent[:, layout.LENGTH])


def settle(parameters: Floats, tilt_deg: float) -> tuple[Floats, Floats]:
    """The state and the mean outputs after lying at rest and then, if tilted, 90 s at that tilt."""
    state = start_state(parameters)
    outputs = run(state, parameters, SETTLING_S)
    if tilt_deg != 0:
        outputs = run(state, parameters, SETTLING_S, tilt_deg, ramp_s=SETTLING_RAMP_S)
    return state, mean_of_last(outputs, SETTLED_MEAN_S)


def curves(
    state: Floats, parameters: Floats, tilt_deg: float, seconds: float
) -> tuple[Floats, Floats]:
    """The times and the node pressures of the whole beats that cover `seconds`, with breathing."""
    state = state.copy()
    state[layout.CLOCK] = 0.0
    times = []
    pressures = []
    while (start_s := state[layout.CLOCK]) < seconds:
        outputs = np.zeros((1, layout.OUTPUT_SIZE))
        trace = np.empty(
            (math.ceil(reflexes.LONGEST_MODEL_BEAT_S / vessels.EULER_STEP_S), layout.NODES)
        )
        _run(state, parameters, 0.0, tilt_deg, tilt_deg, 0.0, True, True, outputs, trace)
        steps = math.ceil(outputs[0, layout.LENGTH] / vessels.EULER_STEP_S)
        times.append(np.linspace(start_s, state[layout.CLOCK], steps, endpoint=False))
        pressures.append(trace[:steps])
    return np.concatenate(times), np.concatenate(pressures)


def keep_possible(states: Floats) -> None:
    """Pull rows of states that were shifted linearly back to what the model can run."""
    compliance = states[:, layout.BRAIN_COMPLIANCE]
    lengths = states[:, layout.PAST_LENGTHS : layout.PAST_ARTERIAL_ERRORS]
    compliance.clip(*brain.COMPLIANCE_LIMITS, out=compliance)
    lengths.clip(reflexes.SHORTEST_MODEL_BEAT_S, reflexes.LONGEST_MODEL_BEAT_S, out=lengths)
    for index, least in ((layout.SKULL_PRESSURE, 1.0), (layout.BRAIN_RESISTANCE, 0.5)):
        np.maximum(states[:, index], least, out=states[:, index])
