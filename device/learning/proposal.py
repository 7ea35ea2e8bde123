"""What was learnt, in words for the user and as a profile."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from core.errors import InputError
from core.inputs.recording import Channel
from core.sensors.ecg_on_pulse import looks_like_ecg
from core.support.arrays import Floats
from device.learning.learn import MOST_LEARNT_BYTES, Learnt
from device.learning.listening import Capture
from device.profiles import Profile, ProfileChannel
from device.profiles.tables import hex_text

RATE_DISAGREEMENT = 0.02
ECG_HINT_RATE_HZ = 1000.0  # the commonest, for bytes whose rate is not yet known


def read_capture(path: Path, baud: int | None) -> Capture:
    try:
        with path.open("rb") as file:
            return Capture(file.read(MOST_LEARNT_BYTES), baud)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def findings(capture: Capture, learnt: Learnt) -> list[tuple[str, str]]:
    """Pairs of a heading and what was found."""
    frame = learnt.frame
    samples = f"{len(frame.samples)} channels of {frame.samples[0].name}"
    if frame.samples_per_frame > 1:
        samples += f", {frame.samples_per_frame} of each"
    rows = [
        ("Baud rate", str(capture.baud or "not known")),
        ("Frame", f"{frame.size} bytes"),
        ("Sync", hex_text(frame.sync) or "none"),
        ("Counter", frame.counter.name if frame.counter else "none"),
        ("Samples", samples),
        ("Checksum", frame.checksum),
    ]
    if frame.trailer:
        rows.append(("Trailer", hex_text(frame.trailer)))
    skipped = frame.skip_before_counter + frame.skip_before_samples + frame.skip_after_samples
    if skipped:
        rows.append(("Passed over", f"{skipped} of the bytes"))
    return rows


def hint_for(samples: Floats, rate_hz: float | None) -> str:
    """What can be said of one channel before the user has named it."""
    if samples.min() == samples.max():
        return "flat"
    if looks_like_ecg(Channel("", samples, rate_hz or ECG_HINT_RATE_HZ)):
        return "like an ECG"
    return ""


def rate_doubt(stated_hz: float, measured_hz: float | None) -> str | None:
    if measured_hz is None or abs(stated_hz / measured_hz - 1) <= RATE_DISAGREEMENT:
        return None
    return (
        f"The samples arrived at {measured_hz:.1f} Hz, not at {stated_hz:g} Hz. A wrong rate "
        "makes every PWV wrong."
    )


def named_profile(profile: Profile, learnt: Learnt, roles: Sequence[str | None]) -> Profile:
    """`profile` holds what the user stated: the name, the rate and the commands."""
    if not any(roles):
        raise InputError("Give at least one channel its role.")
    channels = tuple(
        ProfileChannel(role=role, name="" if role else f"input {number}")
        for number, role in enumerate(roles, 1)
    )
    return replace(profile, frame=learnt.frame, channels=channels)
