"""What a report says of the sensors."""

from collections.abc import Sequence

from core.inputs.recording import PULSE_ROLES, Recording
from core.sensors.sensor import Sensor

NEVER_CHECKED = "The sensors were never checked against each other."


def sensors_sentence(recording: Recording) -> str:
    """When the pulse sensors were checked, and what was undone. Give it the raw recording."""
    sensors = {}
    for role in PULSE_ROLES:
        channel = recording.channel(role)
        if channel is not None:
            sensors[role] = channel.sensor or Sensor()
    undone = [
        f"{role}: {', '.join(effects_of(sensor))}"
        for role, sensor in sensors.items()
        if effects_of(sensor)
    ]
    if not undone:
        return check_sentence(sensors)
    return f"{check_sentence(sensors)} Corrected for {'; '.join(undone)}."


def check_sentence(sensors: dict[str, Sensor]) -> str:
    """Of these sensors, by role. Where the dates differ, the oldest is given."""
    dates = [sensor.checked_on for sensor in sensors.values() if sensor.checked_on]
    if not dates:
        return NEVER_CHECKED
    unchecked = [role for role, sensor in sensors.items() if not sensor.checked_on]
    sentence = f"The sensors were checked on one artery on {min(dates).isoformat()}"
    if not unchecked:
        return f"{sentence}."
    return f"{sentence}, but never the {listed(unchecked)}."


def effects_of(sensor: Sensor) -> list[str]:
    """What a pulse sensor does to its signal, in a few words each."""
    effects = []
    if sensor.kind == "piezo":
        effects.append("piezo")
    if sensor.high_pass_hz:
        effects.append(f"high-pass {sensor.high_pass_hz:g} Hz")
    if sensor.low_pass_hz:
        effects.append(f"low-pass {sensor.low_pass_hz:g} Hz")
    if round(sensor.lag_s * 1000, 2):
        effects.append(f"delay {sensor.lag_s * 1000:.2f} ms")
    if sensor.crosstalk:
        effects.append("crosstalk")
    return effects


def listed(names: Sequence[str]) -> str:
    """As "radial, femoral and pedal"."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
