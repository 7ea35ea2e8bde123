"""What the commands that read a port share: their flags, the first samples, and talking."""

import argparse
import sys
import time
from contextlib import suppress

from clinician_app.cli import flags
from core.errors import InputError
from device import link
from device.acquisition import Acquisition
from device.connection import Connection
from device.layout import Layout
from device.profiles import Profile
from device.registry import DEVICES, PORT_DEVICES

STREAM_POLL_S = 0.02
SECOND_ANSWER_S = 1.0


def add_device_flags(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--device", choices=PORT_DEVICES, help="default: box, or profile if --profile has a frame"
    )
    usual = ", ".join(f"{DEVICES[name].bauds[0]} for {name}" for name in PORT_DEVICES)
    group.add_argument("--baud", type=int, help=f"default: the profile's, or else {usual}")


def device_of(options: argparse.Namespace) -> str:
    profile: Profile | None = options.profile
    if options.device not in (None, "box"):
        return str(options.device)
    return "profile" if profile is not None and profile.frame is not None else "box"


def connection_from(options: argparse.Namespace) -> Connection:
    device = device_of(options)
    rate_hz = options.rate
    if rate_hz is None and DEVICES[device].needs_rate and options.profile is not None:
        rate_hz = options.profile.rate_hz
    return Connection(
        device=device,
        port=options.port,
        baud=options.baud,
        rate_hz=rate_hz,
        channels=options.channel,
        profile=options.profile,
    )


def add_profile_flag(group: argparse._ActionsContainer, purpose: str) -> None:
    group.add_argument("--profile", type=flags.sensor_profile, metavar="FILE.toml", help=purpose)


def first_samples(acquisition: Acquisition, requests: list[int]) -> Layout | None:
    """None if the user stopped the wait. Raises InputError when no samples will come."""
    # Time for a slow bootloader to get its second, longer quiet spell.
    patience_s = 3 * link.BOOT_QUIET_S + link.SILENCE_S + SECOND_ANSWER_S
    end_s = time.monotonic() + patience_s
    while acquisition.layout is None:
        status = acquisition.status
        booting = status.state == "silent" and time.monotonic() < end_s
        if status.state not in ("connecting", "streaming") and not booting:
            raise InputError(status.message)
        if requests:
            return None
        time.sleep(STREAM_POLL_S)
    layout = acquisition.layout
    if acquisition.connection.rate_hz not in (None, layout.rate_hz):
        raise InputError(f"The device samples at {layout.rate_hz:g} Hz. Leave out --rate.")
    return layout


def tell(text: str, end: str = "\n") -> None:
    with suppress(OSError):  # a closed terminal must not cost the recording
        print(text, end=end, file=sys.stderr, flush=True)


def ask(question: str) -> str:
    tell(question, end="")
    answer = sys.stdin.readline()
    if not answer:
        raise InputError("The input ended before the question was answered.")
    return answer.strip()
