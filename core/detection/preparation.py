"""From a recording as it was received to the signals that every later stage reads."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from core.detection import upstrokes
from core.detection.overflow import unwrapped
from core.detection.own_rate import at_own_rate
from core.detection.pulse import PulseTrace, prepare
from core.detection.slope_sensor import find_slope_sensors
from core.inputs.one_beat import is_one_beat, repeated
from core.inputs.recording import OPTICAL_ROLES, PULSE_ROLES, SITES, Channel, Recording
from core.reasons.sensors import ECG_ON_PULSE
from core.reasons.timing import BEAT_IN_GAP, SITE_TOO_SLOW
from core.results.quality import Quality
from core.sensors.ecg_on_pulse import looks_like_ecg
from core.sensors.sensor import Sensor
from core.sensors.undo import undo_sensors
from core.support.progress import checkpoint

LEAST_PULSE_RATE_HZ = 50.0  # below this an artery's upstroke is two or three samples long
LEAST_OPTICAL_RATE_HZ = 20.0  # a finger's is slower


@dataclass(frozen=True, eq=False)
class Prepared:
    """`signals` has the recording's channels on the same time axis, with a note for each repair.

    Each pulse is either in `pulses`, upright and ready for timing, or in `refused`.
    """

    signals: Recording
    pulses: Mapping[str, PulseTrace]
    refused: Mapping[str, Quality]


def prepare_signals(recording: Recording, mains_hz: float | None = None) -> Prepared:
    """Repair the samples, undo the stated sensors, then integrate what proves to be a slope."""
    if is_one_beat(recording):
        recording = repeated(recording)
    sensed = _repaired(recording)
    signals = undo_sensors(sensed)
    pulses = {}
    refused = {}
    for done, role in enumerate(PULSE_ROLES):
        checkpoint(0.25 * done / len(PULSE_ROLES))
        channel = signals.channel(role)
        if channel is None or _only_windows(channel, recording):
            continue
        raw = sensed.channel(role) or channel
        quality = _fitness(raw)
        if not quality.usable:
            refused[role] = quality
            continue
        pulse = prepare(raw, mains_hz)
        if role in SITES and not pulse.stays_high and looks_like_ecg(raw):
            refused[role] = Quality("none", ECG_ON_PULSE)
        elif raw.sensor is not None and raw.samples is not channel.samples:
            pulses[role] = _with_faults_of(pulse, prepare(channel, mains_hz), raw.sensor.lag_s)
        else:
            pulses[role] = pulse
    for role in find_slope_sensors(pulses):
        signals, channel = _integrated(signals, role)
        integral = _with_faults_of(pulses[role], prepare(channel, mains_hz))
        pulses[role] = replace(integral, from_slope=True)
    return Prepared(signals, {role: _upright(pulse) for role, pulse in pulses.items()}, refused)


def light_pulse(signals: Recording) -> PulseTrace | None:
    """An oximeter's raw light, in which the pulse points down, for when nothing else has beats."""
    channel = signals.channel("infrared") or signals.channel("red")
    if channel is None or signals.ppg_windows_only or not _fitness(channel).usable:
        return None
    return _upright(prepare(channel).flipped())


def _repaired(recording: Recording) -> Recording:
    channels = []
    notes = list(recording.notes)
    for received in recording.channels:
        if received.role is None or _only_windows(received, recording):
            channels.append(received)
            continue
        channel = received
        samples = unwrapped(channel.samples, channel.rate_hz)
        if samples is not channel.samples:
            channel = replace(channel, samples=samples)
            notes.append(f"'{channel.name}' wrapped round its range, and was joined up again.")
        channel = at_own_rate(channel)
        if channel.rate_hz != received.rate_hz:
            notes.append(
                f"'{channel.name}' is stored at {received.rate_hz:.5g} Hz but has new values at "
                f"{channel.rate_hz:.3g} Hz, and is used at that rate."
            )
        channels.append(channel)
    return replace(recording, channels=tuple(channels), notes=tuple(notes))


def _only_windows(channel: Channel, recording: Recording) -> bool:
    return recording.ppg_windows_only and channel.role in OPTICAL_ROLES


def _fitness(channel: Channel) -> Quality:
    """What rules a pulse out before its wave is looked at."""
    least_hz = LEAST_OPTICAL_RATE_HZ if channel.role in OPTICAL_ROLES else LEAST_PULSE_RATE_HZ
    if channel.rate_hz < least_hz:
        return Quality("none", SITE_TOO_SLOW.filled(rate_hz=channel.rate_hz, least_hz=least_hz))
    return Quality()


def _with_faults_of(sensed: PulseTrace, restored: PulseTrace, lag_s: float = 0.0) -> PulseTrace:
    """A rail or a flat stretch no longer shows once it is integrated or shifted."""
    faults = {reason: spans_s - lag_s for reason, spans_s in sensed.faults.items()}
    faults[BEAT_IN_GAP] = restored.faults[BEAT_IN_GAP]
    return replace(restored, faults=faults)


def _integrated(signals: Recording, role: str) -> tuple[Recording, Channel]:
    slope = next(channel for channel in signals.channels if channel.role == role)
    piezo = replace(slope, sensor=Sensor(kind="piezo"))
    integral = replace(undo_sensors(Recording((piezo,))).channels[0], sensor=slope.sensor)
    channels = tuple(integral if channel is slope else channel for channel in signals.channels)
    note = f"'{slope.name}' gives the slope of the pulse, as a piezo does, and was integrated."
    return replace(signals, channels=channels, notes=(*signals.notes, note)), integral


def _upright(pulse: PulseTrace) -> PulseTrace:
    return pulse.flipped() if upstrokes.is_inverted(pulse) else pulse
