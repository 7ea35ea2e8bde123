"""The delay between sensors that lie on one artery.

A filter delays an upstroke's foot by another amount than it does the whole wave, so the delay is
taken between the very feet that transit times are.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from core.analysis import analyze
from core.errors import InputError
from core.inputs.recording import SITES, Channel, Recording
from core.results.timing import Site
from core.sensors.sensor import Sensor
from core.sensors.undo import undo_sensors
from core.support.arrays import median, nearest, robust_sd

LEAST_BEATS_FOR_DELAY = 5
SAME_PULSE_S = 0.25
DELAY_OUTLIER_SDS = 3.5
WIDEST_DELAY_ERROR_MS = 0.5  # its standard error; 1% of a PWV
# No aorta is crossed this fast, and only a low-pass under about 4 Hz lags this much.
LONGEST_SENSOR_DELAY_MS = 25.0
SAME_SHAPE_CORRELATION = 0.97
COMPARED_BEAT_S = (-0.1, 0.5)
ANY_ARTERY = "radial"


@dataclass(frozen=True)
class Delay:
    """Of `role` behind `reference`, once all that is stated of both sensors has been undone."""

    role: str
    reference: str
    delay_ms: float
    error_ms: float
    beats: int
    same_shape: bool

    def __str__(self) -> str:
        text = (
            f"{self.role.capitalize()}: {self.delay_ms:+.2f} ± {self.error_ms:.2f} ms against the "
            f"{self.reference} sensor, from {self.beats} beats."
        )
        if self.same_shape:
            return text
        return f"{text} Their waves differ in shape, so state each one's kind and filter corners."


def pulse_sites(recording: Recording) -> list[str]:
    """Those that the recording has. The first is the one that the others are timed against."""
    return [role for role in SITES if recording.channel(role) is not None]


def measure_delay(recording: Recording, role: str, reference: str) -> Delay:
    """Raises InputError when the pulses are too poor, or cannot have come from one artery."""
    if recording.rate_in_doubt:
        raise InputError("The samples did not arrive at the stated rate. Check the sample rate.")
    undone = undo_sensors(recording)
    first = _site(undone, reference)
    second = _site(undone, role)
    first_s = first.foot_s[first.used]
    second_s = second.foot_s[second.used]
    apart_s = second_s - first_s[nearest(first_s, second_s)]
    apart_ms = 1000 * apart_s[np.abs(apart_s) < SAME_PULSE_S]
    if apart_ms.size:
        limit_ms = DELAY_OUTLIER_SDS * robust_sd(apart_ms) + WIDEST_DELAY_ERROR_MS
        apart_ms = apart_ms[np.abs(apart_ms - median(apart_ms)) <= limit_ms]
    if apart_ms.size < LEAST_BEATS_FOR_DELAY:
        raise InputError(f"The {reference} and {role} sensors share too few clear beats.")
    delay_ms = float(apart_ms.mean())
    error_ms = float(apart_ms.std(ddof=1) / np.sqrt(apart_ms.size))
    if abs(delay_ms) > LONGEST_SENSOR_DELAY_MS:
        raise InputError(
            f"The {role} pulse is {abs(delay_ms):.0f} ms from the {reference} one, so the sensors "
            "cannot be on one artery. If a sensor does lag that much, state its delay first."
        )
    if error_ms > WIDEST_DELAY_ERROR_MS:
        raise InputError(f"The delay of the {role} sensor is too unsteady. Hold both still.")
    return Delay(role, reference, delay_ms, error_ms, apart_ms.size, _same_shape(first, second))


def checked_sensors(
    sensors: dict[str, Sensor], delays: list[Delay], day: date
) -> dict[str, Sensor]:
    """The sensors that were measured, each with the mean of its delays added to what was stated."""
    checked = {}
    for delay in delays:
        mean_ms = float(np.mean([each.delay_ms for each in delays if each.role == delay.role]))
        checked[delay.reference] = replace(sensors[delay.reference], checked_on=day)
        total_ms = round(sensors[delay.role].delay_ms + mean_ms, 2)
        checked[delay.role] = replace(sensors[delay.role], delay_ms=total_ms, checked_on=day)
    return checked


def _site(recording: Recording, role: str) -> Site:
    """Each is analysed alone and as the same artery, so that nothing expected of a site tells."""
    channel = recording.channel(role)
    assert channel is not None
    alone = Channel(channel.name, channel.samples, channel.rate_hz, ANY_ARTERY)
    site = analyze(Recording((alone,))).sites[ANY_ARTERY]
    if not site.quality.usable or site.used.sum() < LEAST_BEATS_FOR_DELAY:
        reason = site.quality.reason or "too few clear beats"
        raise InputError(f"The {role} sensor has no good pulse ({reason}).")
    return site


def _same_shape(first: Site, second: Site) -> bool:
    if first.average is None or second.average is None:
        return True
    times_s = np.linspace(*COMPARED_BEAT_S)
    waves = [
        np.interp(times_s, each.times_s, each.wave) for each in (first.average, second.average)
    ]
    return bool(np.corrcoef(waves[0], waves[1])[0, 1] >= SAME_SHAPE_CORRELATION)
