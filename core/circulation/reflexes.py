"""The arterial and cardiopulmonary reflexes.

Source: Heldt, Shim, Kamm and Mark 2002, in the form of patent application KR 10-2020-0012072.
Departures: the sensors see one beat's mean, because the patent's 30 s mean makes the loop
oscillate without end; the arterial sensor lies in the neck; the rate gain follows the current
venous pressure; resistances are scaled, so that each bed keeps its share of the flow.
Errors are in mmHg, and negative when pressure has fallen.
"""

import math
from typing import NamedTuple

from core.circulation import layout
from core.circulation.compiling import compiled
from core.support.arrays import Floats

ARTERIAL_SET_POINT_MMHG = 95.0
VENOUS_SET_POINT_MMHG = 4.1
# The sensors saturate at about these errors.
ARTERIAL_RANGE_MMHG = 18.0
VENOUS_RANGE_MMHG = 5.0

# Each pathway's triangular impulse response: when it starts, peaks and ends, in s.
VAGUS = (0.59, 0.7, 1.0)
SYMPATHETIC_HEART = (2.5, 3.5, 15.0)
SYMPATHETIC_ARTERIOLES = (2.5, 4.5, 30.0)
SYMPATHETIC_VEINS = (5.0, 7.0, 40.0)

RESTING_BEAT_S = 60 / 70
BEAT_S_PER_MMHG = 0.009
SHORTEST_MODEL_BEAT_S = 0.33
LONGEST_MODEL_BEAT_S = 2.0


class Drive(NamedTuple):
    """What the reflexes set for one beat."""

    length_s: float
    left_elastance: float  # at the end of systole, mmHg/mL
    right_elastance: float
    resistance_scale: float
    venous_slack_ml: float  # added to the unstressed volume of the four beds together


def start(state: Floats) -> None:
    """A history of ordinary beats without error."""
    state[layout.PAST_LENGTHS : layout.PAST_ARTERIAL_ERRORS] = 0.85
    state[layout.CENTRAL_VENOUS] = 2.3


@compiled
def _area_until(age_s: float, pathway: tuple[float, float, float]) -> float:
    begin, peak, end = pathway
    if age_s <= begin:
        return 0.0
    if age_s <= peak:
        return (age_s - begin) * (age_s - begin) / ((end - begin) * (peak - begin))
    if age_s < end:
        return 1 - (end - age_s) * (end - age_s) / ((end - begin) * (end - peak))
    return 1.0


@compiled
def _signals(state: Floats, pathway: tuple[float, float, float]) -> tuple[float, float]:
    """The past arterial and venous errors as they now arrive along one pathway."""
    arterial = 0.0
    venous = 0.0
    age_s = 0.0
    area = 0.0
    for beat in range(layout.HISTORY):
        age_s += state[layout.PAST_LENGTHS + beat]
        weight = _area_until(age_s, pathway) - area
        area += weight
        arterial += weight * state[layout.PAST_ARTERIAL_ERRORS + beat]
        venous += weight * state[layout.PAST_VENOUS_ERRORS + beat]
        if age_s >= pathway[2]:
            break
    return arterial, venous


@compiled
def drive(state: Floats, parameters: Floats, active: bool) -> Drive:
    """The coming beat's length, contractility and vessel tone."""
    vagal = 0.0
    cardiac = 0.0
    arteriolar = 0.0
    arteriolar_filling = 0.0
    venous = 0.0
    venous_filling = 0.0
    if active:
        vagal = _signals(state, VAGUS)[0]
        cardiac = _signals(state, SYMPATHETIC_HEART)[0]
        arteriolar, arteriolar_filling = _signals(state, SYMPATHETIC_ARTERIOLES)
        venous, venous_filling = _signals(state, SYMPATHETIC_VEINS)
    level = math.exp(parameters[layout.PRESSURE_LEVEL])
    gain = min(max(23 / 18 - 5 / 18 * state[layout.CENTRAL_VENOUS] / 3.2, 0.5), 1.5)
    length_s = RESTING_BEAT_S + BEAT_S_PER_MMHG * gain * (vagal + cardiac)
    length_s *= math.exp(parameters[layout.BEAT_LENGTH])
    return Drive(
        min(max(length_s, SHORTEST_MODEL_BEAT_S), LONGEST_MODEL_BEAT_S),
        level / max(0.4 + 0.007 * cardiac, 0.2),
        1 / max(1.2 + 0.021 * cardiac, 0.6),
        level * max(1 - 0.03 * arteriolar - 0.07 * arteriolar_filling, 0.3),
        26.6 * venous + 90.2 * venous_filling,
    )


@compiled
def remember(state: Floats, level: float, neck_mmhg: float, outputs: Floats) -> None:
    """Add the finished beat to the history."""
    # Each run's oldest entry spills into the next run's newest, which is then overwritten.
    for index in range(layout.STATE_SIZE - 1, layout.PAST_LENGTHS, -1):
        state[index] = state[index - 1]
    arterial = (neck_mmhg - ARTERIAL_SET_POINT_MMHG * level) / ARTERIAL_RANGE_MMHG
    venous = (outputs[layout.INF] - VENOUS_SET_POINT_MMHG) / VENOUS_RANGE_MMHG
    state[layout.PAST_LENGTHS] = outputs[layout.LENGTH]
    state[layout.PAST_ARTERIAL_ERRORS] = ARTERIAL_RANGE_MMHG * math.atan(arterial)
    state[layout.PAST_VENOUS_ERRORS] = VENOUS_RANGE_MMHG * math.atan(venous)
    state[layout.CENTRAL_VENOUS] = outputs[layout.INF]
