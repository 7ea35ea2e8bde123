"""`upstroke sensor-check`: measure the delays between sensors, from files or guided on a port."""

import argparse
import time
from datetime import date
from pathlib import Path

from clinician_app.cli import devices, flags
from clinician_app.cli.devices import ask, tell
from core.errors import InputError
from core.formats import read_recording
from core.inputs.recording import Recording
from core.sensors.delay import Delay, checked_sensors, measure_delay, pulse_sites
from core.sensors.sensor import Sensor
from core.sensors.taps import Tap
from core.support.files import check_writable
from device.acquisition import Acquisition
from device.profiles import Profile, write_profile
from device.sensor_check import GuidedCheck

STEP_PATIENCE_S = 40.0
JUDGING_PAUSE_S = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=flags.file_path,
        metavar="FILE",
        help="the sensors side by side on one artery; a second file, with their places changed, "
        "cancels the distance between them",
    )
    parser.add_argument(
        "--output",
        type=flags.file_path,
        required=True,
        metavar="PROFILE.toml",
        help="gets each sensor's delay, and all that --profile states",
    )
    flags.add_overwrite_flag(parser)
    flags.add_file_flags(parser)
    group = parser.add_argument_group("guided, in place of files")
    group.add_argument("--port", help="asks for each tap and each pair in turn")
    devices.add_device_flags(group)


def run(options: argparse.Namespace) -> int:
    if bool(options.files) == bool(options.port):
        raise InputError("Give either a recording with the sensors on one artery, or --port.")
    output: Path = options.output
    if output.suffix.lower() != ".toml":
        raise InputError(f"The profile is a TOML file, so its name must end in .toml: {output}")
    check_writable(output, overwrite=options.overwrite)
    profile = _guided(options) if options.port else _from_files(options)
    write_profile(output, profile, overwrite=options.overwrite)
    tell(f"Saved the profile to {output}. Give it to --profile, or load it under Device.")
    return 0


def _from_files(options: argparse.Namespace) -> Profile:
    recordings = [_read(path, options) for path in options.files]
    reference = pulse_sites(recordings[0])[0]
    stated: dict[str, Sensor] = {}
    delays = []
    failures = []
    for recording in recordings:
        roles = pulse_sites(recording)
        if reference not in roles:
            raise InputError(f"{recording.source} lacks the {reference} sensor to time against.")
        for channel in recording.channels:
            if channel.role and (channel.sensor or channel.role in roles):
                stated.setdefault(channel.role, channel.sensor or Sensor())
        roles.remove(reference)
        for role in roles:
            try:
                delays.append(measure_delay(recording, role, reference))
            except InputError as error:
                failures.append(str(error))
    failures = list(dict.fromkeys(failures))
    if not delays:
        raise InputError(f"No delay could be measured. {' '.join(failures)}")
    for delay in delays:
        print(delay)
    for failure in failures:
        tell(f"Not measured: {failure}")
    started_at = recordings[0].started_at
    day = started_at.date() if started_at else date.today()
    profile: Profile = options.profile or Profile()
    return profile.with_sensors(stated | checked_sensors(stated, delays, day))


def _read(path: Path, options: argparse.Namespace) -> Recording:
    recording = read_recording(
        path, rate_hz=options.rate, channels=options.channel, block=options.block
    )
    if len(pulse_sites(recording)) < 2:
        raise InputError(f"{path.name} needs two pulse channels. Name them with --channel.")
    if recording.simulated:
        tell(f"{path.name} holds simulated data.")
    return recording if options.profile is None else options.profile.applied_to(recording)


def _guided(options: argparse.Namespace) -> Profile:
    connection = devices.connection_from(options)
    with Acquisition(connection) as acquisition:
        layout = devices.first_samples(acquisition, [])
        assert layout is not None
        check = GuidedCheck(layout)
        while check.step is not None:
            if ask(f"{check.step.instruction} Enter begins, s skips it: ").lower() == "s":
                check.skip()
                continue
            result = _await_step(check, acquisition)
            if result is not None:
                print(check.accept(result), flush=True)
    if not check.sensors():
        raise InputError(check.summary())
    print(check.summary())
    profile = connection.with_sensors(check.sensors()).profile
    assert profile is not None
    return profile


def _await_step(check: GuidedCheck, acquisition: Acquisition) -> Tap | Delay | None:
    """None when it has not passed in time, and is to be offered again."""
    since = acquisition.sample_count
    end_s = time.monotonic() + STEP_PATIENCE_S
    said = None
    while time.monotonic() < end_s:
        time.sleep(JUDGING_PAUSE_S)
        status = acquisition.status
        if status.state == "failed":
            raise InputError(status.message)
        trouble = None if status.state == "streaming" else status.message
        stretch = check.stretch(acquisition, since)
        if stretch is not None and trouble is None:
            try:
                return check.judge(stretch)
            except InputError as error:
                trouble = str(error)
        if trouble and trouble != said:
            tell(trouble)
            said = trouble
    return None
