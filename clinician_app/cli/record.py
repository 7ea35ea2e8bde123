"""`upstroke record`: from a port to an EDF file, without a window."""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

from clinician_app.cli import INTERRUPTED, devices, flags
from clinician_app.cli.devices import STREAM_POLL_S, tell
from clinician_app.cli.stopping import stop_requests
from core.errors import InputError, check_range
from core.inputs.recording import SITES, Recording
from core.reasons.sensors import ECG_ON_PULSE
from core.sensors.ecg_on_pulse import looks_like_ecg
from core.support.arrays import runs
from device.acquisition import Acquisition
from device.part_file import PartFile

RECORDED_LIMITS_S = (0.1, 86_400)
RECONNECT_S = 6.5  # 5 s to plug it back in, and the quiet spell for its bootloader
SAVE_EVERY_S = 1.0  # of signal, and so the most that a crash loses


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", required=True, help="such as /dev/ttyUSB0 or COM3")
    devices.add_device_flags(parser)
    devices.add_profile_flag(parser, "the box's frame, its sensors, or both; the file keeps them")
    parser.add_argument("--seconds", type=float, required=True, metavar="N", help="the length")
    parser.add_argument(
        "--output", type=flags.file_path, required=True, metavar="FILE.edf", help="where to save"
    )
    flags.add_overwrite_flag(parser)
    parser.add_argument(
        "--ppg-windows-only",
        action="store_true",
        help="keep the PPG only around each upstroke; the rest of it is gone for good",
    )
    parser.add_argument("--rate", type=float, metavar="HZ", help="the sample rate of lines")
    purpose = "an input's name, or its number from 1; nothing after = leaves the role out"
    flags.add_pairs_flag(parser, "--channel", "ROLE=NAME", purpose, flags.name_and_value)


def run(options: argparse.Namespace) -> int:
    """0 for the whole length, 1 when the device or the disk cut it short, 130 when the user did."""
    check_range("--seconds", options.seconds, *RECORDED_LIMITS_S, "s")
    connection = devices.connection_from(options)
    output: Path = options.output
    if output.suffix.lower() != ".edf":
        raise InputError(f"The recording is an EDF file, so its name must end in .edf: {output}")
    with stop_requests() as requests, PartFile(output, overwrite=options.overwrite) as part:
        with Acquisition(connection) as acquisition:
            layout = devices.first_samples(acquisition, requests)
            if layout is None:
                return INTERRUPTED
            wanted = round(options.seconds * layout.rate_hz)
            part.check_room(layout, wanted)
            names = ", ".join(each.role or f"{each.name} (no role)" for each in layout.channels)
            tell(f"Recording {names} at {layout.rate_hz:g} Hz from {layout.source}.")
            try:
                trouble = _gather(acquisition, part, wanted, requests)
                part.append(acquisition, min(acquisition.sample_count, wanted))
            except InputError as error:
                trouble = str(error)
        if not part.sample_count:
            raise InputError(trouble or "Stopped before the first sample.")
        recording = part.finish(_windows_only if options.ppg_windows_only else None)
    _report(recording, output)
    if part.sample_count >= wanted:
        return 0
    tell(f"upstroke: stopped before {options.seconds:g} s. {trouble or 'Interrupted.'}")
    return 1 if trouble else INTERRUPTED


def _gather(
    acquisition: Acquisition, part: PartFile, wanted: int, requests: list[int]
) -> str | None:
    """Save the samples as they come. Returns the trouble that ended this early, if any did."""
    assert acquisition.layout is not None
    save_every = SAVE_EVERY_S * acquisition.layout.rate_hz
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
            said = status.message
            tell(said)
        if acquisition.sample_count - part.sample_count >= save_every:
            part.append(acquisition, min(acquisition.sample_count, wanted))
        if sys.stderr.isatty():
            tell(f"{acquisition.sample_count / wanted:4.0%}", end="\r")
        time.sleep(STREAM_POLL_S)
    return None


def _windows_only(recording: Recording) -> Recording:
    from core.analysis import analyze
    from core.ppg import with_windows_only

    ppg = analyze(recording).ppg
    try:
        if ppg is None:
            raise InputError("No input has the role ppg, red or infrared.")
        return with_windows_only(recording, ppg.windows)
    except InputError as error:
        tell(f"The whole recording is kept. {error}")
        return recording


def _report(recording: Recording, path: Path) -> None:
    first = recording.channel("ecg") or recording.channels[0]  # a PPG may have been cut
    gaps = runs(np.isnan(first.samples))
    simulated = " of simulated data" if recording.simulated else ""
    tell(f"Saved {recording.duration_s:.1f} s{simulated} to {path}.")
    if len(gaps):
        lost_s = np.diff(gaps).sum() / first.rate_hz
        tell(f"Gaps: {len(gaps)}, {lost_s:.3f} s in all.")
    for note in recording.notes:
        tell(note)
    for channel in recording.channels:
        if channel.role in SITES and looks_like_ecg(channel):
            tell(f"{channel.role} ({channel.name}): {ECG_ON_PULSE}.")
