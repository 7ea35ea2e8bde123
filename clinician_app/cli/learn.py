"""`upstroke learn`: work out an unknown box's frame, and save it as a profile."""

import argparse
import sys
from pathlib import Path

import numpy as np

from clinician_app.cli import flags
from clinician_app.cli.devices import ask, tell
from core.errors import InputError, check_range
from core.inputs.recording import ROLES
from core.support.arrays import Floats
from core.support.files import atomic_write, check_writable
from device.layout import BAUD_LIMITS, STREAM_RATE_LIMITS_HZ
from device.learning import proposal
from device.learning.learn import Learnt, learn_frame
from device.learning.listening import LISTENING_S, Capture, listen, usual_rate_hz
from device.profiles import Profile, write_profile
from device.profiles.tables import hex_bytes
from device.protocols.profiled import blind_spots

LISTENING_LIMITS_S = (1, 120)
SKETCH_COLUMNS = 60
SKETCH_S = 3.0
SKETCH_BLOCKS = "▁▂▃▄▅▆▇█"
SKETCH_ASCII = "_.,-~+*#"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file", nargs="?", type=flags.file_path, metavar="FILE", help="raw bytes, saved earlier"
    )
    source.add_argument("--port", help="listen to this port, with the sensors on a person")
    group = parser.add_argument_group("listening")
    group.add_argument("--baud", type=int, help="otherwise the common ones are tried")
    group.add_argument("--start", default="", metavar="HEX", help="bytes that start the box")
    group.add_argument("--stop", default="", metavar="HEX", help="bytes that stop it")
    group.add_argument(
        "--seconds", type=float, default=LISTENING_S, metavar="N", help=f"default: {LISTENING_S:g}"
    )
    group.add_argument(
        "--save-bytes", type=flags.file_path, metavar="FILE", help="keep them to learn from later"
    )
    group = parser.add_argument_group("the profile")
    group.add_argument("--output", type=flags.file_path, metavar="PROFILE.toml", help="save it")
    group.add_argument("--rate", type=float, metavar="HZ", help="confirms the sample rate")
    purpose = "a channel's number from 1"
    flags.add_pairs_flag(group, "--channel", "ROLE=NUMBER", purpose, flags.role_and_name)
    flags.add_overwrite_flag(parser)


def run(options: argparse.Namespace) -> int:
    check_range("--seconds", options.seconds, *LISTENING_LIMITS_S, "s")
    check_range("--baud", options.baud, *BAUD_LIMITS, "baud")
    check_range("--rate", options.rate, *STREAM_RATE_LIMITS_HZ, "Hz")
    start = hex_bytes(options.start, "--start")
    stop = hex_bytes(options.stop, "--stop")
    for path in filter(None, (options.output, options.save_bytes)):
        check_writable(path, overwrite=options.overwrite)
    capture = _capture(options, start, stop)
    learnt = learn_frame(capture.data)
    measured_hz = capture.rate_hz(learnt)
    _show(capture, learnt, options.rate or measured_hz)
    if options.output is None:
        tell("To save a profile, add --output, --rate, and --channel for each role.")
        return 0
    rate_hz = options.rate or _confirmed_rate(measured_hz)
    stated = Profile(baud=capture.baud, rate_hz=rate_hz, start=(start,) if start else (), stop=stop)
    profile = proposal.named_profile(stated, learnt, _roles(options.channel, learnt))
    write_profile(options.output, profile, overwrite=options.overwrite)
    tell(f"Saved the profile to {options.output}.")
    doubt = proposal.rate_doubt(rate_hz, measured_hz)
    for note in filter(None, (doubt, *blind_spots(learnt.frame, rate_hz))):
        tell(note)
    return 0


def _capture(options: argparse.Namespace, start: bytes, stop: bytes) -> Capture:
    file: Path | None = options.file
    if file is not None:
        return proposal.read_capture(file, options.baud)
    tell(f"Listening to {options.port}.")
    capture = listen(
        options.port, baud=options.baud, start=start, stop=stop, seconds=options.seconds
    )
    if options.save_bytes is not None:  # before learning, which may fail
        with atomic_write(options.save_bytes, overwrite=options.overwrite) as scratch:
            scratch.write_bytes(capture.data)
        tell(f"Saved {len(capture.data)} bytes at {capture.baud} baud to {options.save_bytes}.")
    return capture


def _show(capture: Capture, learnt: Learnt, rate_hz: float | None) -> None:
    measured_hz = capture.rate_hz(learnt)
    rate = "not known" if measured_hz is None else f"{measured_hz:.1f} Hz, as measured"
    for heading, text in (*proposal.findings(capture, learnt), ("Sample rate", rate)):
        print(f"{heading:<12} {text}")
    print()
    shown = len(learnt.samples) if rate_hz is None else round(SKETCH_S * rate_hz)
    for number, samples in enumerate(learnt.samples.T, 1):
        hint = proposal.hint_for(samples, rate_hz)
        print(f"{number:>2}  {_sketch(samples[-shown:])}  {hint}".rstrip())


def _sketch(samples: Floats) -> str:
    """A line of text in which each character shows its stretch's value farthest from the median."""
    unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    letters = SKETCH_BLOCKS if unicode else SKETCH_ASCII
    centred = np.nan_to_num(samples - np.nanmedian(samples))
    pieces = np.array_split(centred, min(SKETCH_COLUMNS, centred.size))
    values = np.array([piece[np.abs(piece).argmax()] for piece in pieces])
    heights = (values - values.min()) / (np.ptp(values) or 1)
    return "".join(letters[round(height * (len(letters) - 1))] for height in heights)


def _confirmed_rate(measured_hz: float | None) -> float:
    if measured_hz is None:
        raise InputError("Saved bytes do not say how fast they came. State the rate (--rate HZ).")
    likely_hz = usual_rate_hz(measured_hz)
    if not sys.stdin.isatty():
        raise InputError(f"The rate seems to be {likely_hz:g} Hz. Confirm it: --rate {likely_hz:g}")
    while True:
        answer = ask(f"Sample rate in Hz (Enter confirms {likely_hz:g}): ")
        try:
            rate_hz = float(answer or likely_hz)
            check_range("The rate", rate_hz, *STREAM_RATE_LIMITS_HZ, "Hz")
        except ValueError:
            tell("Type a number from {} to {}.".format(*STREAM_RATE_LIMITS_HZ))
        else:
            return rate_hz


def _roles(numbers: dict[str, str], learnt: Learnt) -> list[str | None]:
    roles: list[str | None] = [None] * len(learnt.frame.samples)
    if not numbers and sys.stdin.isatty():
        for place in range(len(roles)):
            roles[place] = _asked_role(place + 1, [role for role in ROLES if role not in roles])
        return roles
    if not numbers:
        raise InputError("Say which channel is which, as in --channel ecg=1 --channel carotid=2.")
    for role, number in numbers.items():
        if number not in map(str, range(1, len(roles) + 1)):
            raise InputError(f"The box has channels 1 to {len(roles)}, not '{number}'.")
        place = int(number) - 1
        if roles[place]:
            raise InputError(f"Channel {number} cannot be both {roles[place]} and {role}.")
        roles[place] = role
    return roles


def _asked_role(number: int, free: list[str]) -> str | None:
    while True:
        answer = ask(f"Role of channel {number} (Enter for none): ").lower()
        if not answer or answer in free:
            return answer or None
        tell(f"Type one of {', '.join(free)}.")
