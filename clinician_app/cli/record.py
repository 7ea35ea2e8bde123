"""`upstroke record`: from a port to an EDF file, without a window."""

import argparse
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from clinician_app.cli import INTERRUPTED
from clinician_app.cli.flags import add_overwrite_flag, add_pairs_flag, file_path, name_and_value
from clinician_app.cli.stopping import stop_requests
from core.errors import InputError, check_range
from core.exports.edf.writer import write_edf
from core.inputs.recording import Recording
from core.support.arrays import runs
from core.support.files import check_writable
from device.acquisition import Acquisition
from device.connection import DEVICES, Connection
from device.layout import Layout

SECONDS_LIMITS = (0.1, 86_400)
POLL_S = 0.02
FIRST_ANSWER_S = 4.0  # a board that restarts when its port opens is silent for about 2 s
RECONNECT_S = 5.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", required=True, help="such as /dev/ttyUSB0 or COM3")
    kinds = [device for device in DEVICES if device != "simulated"]
    parser.add_argument("--device", choices=kinds, default="box", help="default: box")
    parser.add_argument("--baud", type=int, help="default: 460800 for box, else 115200")
    parser.add_argument("--seconds", type=float, required=True, metavar="N")
    parser.add_argument("--output", type=file_path, required=True, metavar="FILE.edf")
    add_overwrite_flag(parser)
    parser.add_argument("--rate", type=float, metavar="HZ", help="the sample rate of lines")
    purpose = "an input's name, or its number from 1"
    add_pairs_flag(parser, "--channel", "ROLE=NAME", purpose, name_and_value)


def run(options: argparse.Namespace) -> int:
    """0 for the whole length, 1 when the device cut it short, 130 when the user did."""
    check_range("--seconds", options.seconds, *SECONDS_LIMITS, "s")
    connection = Connection(
        device=options.device,
        port=options.port,
        baud=options.baud,
        rate_hz=options.rate,
        channels=options.channel,
    )
    _check_output(options.output, options.overwrite)
    with stop_requests() as requests:
        with Acquisition(connection, keep_s=options.seconds) as acquisition:
            layout = _first_samples(acquisition, requests)
            if layout is None:
                return INTERRUPTED
            wanted = round(options.seconds * layout.rate_hz)
            trouble = _gather(acquisition, wanted, requests)
        recording = acquisition.recording(0, wanted)
        write_edf(options.output, recording, overwrite=options.overwrite)
    _report(recording, options.output)
    if acquisition.sample_count >= wanted:
        return 0
    _say(f"upstroke: stopped before {options.seconds:g} s. {trouble or 'Interrupted.'}")
    return 1 if trouble else INTERRUPTED


def _check_output(path: Path, overwrite: bool) -> None:
    """A recording cannot be made again, so whatever would stop its saving is refused first."""
    if path.suffix.lower() != ".edf":
        raise InputError(f"The recording is an EDF file, so its name must end in .edf: {path}")
    check_writable(path, overwrite=overwrite)
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: the folder is read-only.")


def _first_samples(acquisition: Acquisition, requests: list[int]) -> Layout | None:
    end_s = time.monotonic() + FIRST_ANSWER_S
    while (layout := acquisition.layout) is None:
        status = acquisition.status
        booting = status.state == "silent" and time.monotonic() < end_s
        if status.state not in ("connecting", "streaming") and not booting:
            raise InputError(status.message)
        if requests:
            return None
        time.sleep(POLL_S)
    if acquisition.connection.rate_hz not in (None, layout.rate_hz):
        raise InputError(f"The device samples at {layout.rate_hz:g} Hz. Leave out --rate.")
    names = ", ".join(each.role or f"{each.name} (no role)" for each in layout.channels)
    _say(f"Recording {names} at {layout.rate_hz:g} Hz from {layout.source}.")
    return layout


def _gather(acquisition: Acquisition, wanted: int, requests: list[int]) -> str | None:
    """Wait for the samples. Returns the trouble that ended the wait early, if any did."""
    said = acquisition.status.message
    end_s = time.monotonic() + RECONNECT_S
    trouble = None
    while acquisition.sample_count < wanted and not requests:
        status = acquisition.status
        if status.state == "streaming":
            end_s = time.monotonic() + RECONNECT_S
            trouble = None
        elif status.state != "connecting":
            trouble = status.message
        if trouble and (status.state == "failed" or time.monotonic() > end_s):
            return trouble
        if status.message != said:
            _say(said := status.message)
        if sys.stderr.isatty():
            _say(f"{acquisition.sample_count / wanted:4.0%}", end="\r")
        time.sleep(POLL_S)
    return None


def _report(recording: Recording, path: Path) -> None:
    first = recording.channels[0]
    gaps = runs(np.isnan(first.samples))
    simulated = " of simulated data" if recording.simulated else ""
    _say(f"Saved {recording.duration_s:.1f} s{simulated} to {path}.")
    if len(gaps):
        lost_s = np.diff(gaps).sum() / first.rate_hz
        _say(f"Gaps: {len(gaps)}, {lost_s:.3f} s in all.")
    for note in recording.notes:
        _say(note)


def _say(text: str, end: str = "\n") -> None:
    with suppress(OSError):  # a closed terminal must not cost the recording
        print(text, end=end, file=sys.stderr, flush=True)
