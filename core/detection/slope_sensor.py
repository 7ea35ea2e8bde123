"""Recognises a sensor that gives the slope of the pulse, as a piezo film or disc does."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.detection import upstrokes
from core.detection.pulse import PulseTrace
from core.detection.template import cycles
from core.detection.wave_shape import wave_shape
from core.inputs.recording import SITES
from core.support.arrays import median
from core.support.averaging import average_beats
from core.support.filters import band_pass

# A peak's breadth is the geometric mean of its width and its rise time. It is 35 to 70 ms for a
# slope, over 100 for a pressure, and between the two behind a high-pass of 1 or 2 Hz.
SLOPE_BREADTH_S = 0.072
LIKELY_SLOPE_BREADTH_S = 0.087  # enough beside a sure one, since a set's sensors are alike
SLOPE_FORM_FACTOR = 0.27  # a slope averages to about its baseline; a pressure to 0.3 to 0.5
NARROWEST_SLOPE_S = 0.042  # at half height; a QRS complex or a heart sound is briefer
SLOPE_PEAK_BAND_HZ = (0.7, 10.0)
EDGE_BEFORE_PEAK_S = 0.03
QUIET_BEFORE = 0.4  # of the spike, in size and in slope; before a vein's there is more
BEATS_FOR_SHAPE = 60


def find_slope_sensors(pulses: Mapping[str, PulseTrace]) -> list[str]:
    """The roles whose wave is a slope."""
    breadths_s = {role: _breadth_s(pulse) for role, pulse in pulses.items()}
    sure = [role for role, breadth_s in breadths_s.items() if breadth_s < SLOPE_BREADTH_S]
    if not any(role in SITES for role in sure):
        return sure
    likely = [role for role in SITES if breadths_s.get(role, np.inf) < LIKELY_SLOPE_BREADTH_S]
    return list(dict.fromkeys(sure + likely))


def _breadth_s(pulse: PulseTrace) -> float:
    """Infinite for a wave that is plainly no slope."""
    if pulse.stays_high:
        return np.inf
    return min(_upward_breadth_s(pulse), _upward_breadth_s(pulse.flipped()))


def _upward_breadth_s(pulse: PulseTrace) -> float:
    # Were the wave a slope, its own peaks would be the upstrokes; its edges include the notch's.
    as_slope = replace(pulse, slope=band_pass(pulse.wave, pulse.rate_hz, *SLOPE_PEAK_BAND_HZ))
    times_s = upstrokes.find_upstrokes(as_slope)
    if times_s.size <= upstrokes.LEAST_REPEATS:
        return np.inf
    beat_s = float(median(np.diff(times_s)))
    times_s = times_s[:: 1 + times_s.size // BEATS_FOR_SHAPE]
    if median(upstrokes.correlations(as_slope, times_s, beat_s)) < upstrokes.BEAT_CORRELATION:
        return np.inf
    shape = wave_shape(average_beats(cycles(pulse, times_s - EDGE_BEFORE_PEAK_S)), beat_s)
    if shape is None or shape.form_factor > SLOPE_FORM_FACTOR:
        return np.inf
    if (
        shape.peak_width_s < NARROWEST_SLOPE_S
        or max(shape.swing_before, shape.fall_before) > QUIET_BEFORE
    ):
        return np.inf
    return float(np.sqrt(shape.peak_width_s * shape.rise_s))
