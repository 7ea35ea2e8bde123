"""`upstroke simulate`: a simulated device on a port, for another program to read."""

import argparse
import sys
import time
from dataclasses import fields

from clinician_app.cli import devices, flags
from clinician_app.cli.stopping import stop_requests
from core.errors import InputError, check_range
from core.inputs.recording import SEGMENTS
from device.emulators import Emulator, cables
from device.registry import PORT_DEVICES
from device.simulator import SimulatedPerson
from device.simulator.signals import FAULTS

SIMULATED_PERSON_FLAGS = flags.PERSON_FLAGS | {
    "hr": ("heart_rate_bpm", "BPM"),
    "cardiac-output": ("cardiac_output_l_min", "L_MIN"),
    "spo2": ("spo2_percent", "PERCENT"),
    "noise": ("noise", "TIMES"),
}
LONGEST_SERVICE_S = 1e9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the device")
    group.add_argument("--device", choices=PORT_DEVICES, help="default: box")
    devices.add_profile_flag(group, "play the frame that this profile describes")
    group.add_argument("--ppg", action="store_true", help="add ppg, red and infrared channels")
    group.add_argument("--rate", type=float, metavar="HZ", help="default: 2000 for box, else 1000")
    group.add_argument("--baud", type=int, help="garble for a reader at any other speed")
    group.add_argument("--port", default="", help="serve on one end of a null-modem pair")
    group.add_argument("--speed", type=float, default=1, metavar="TIMES", help="of real time")
    group.add_argument("--seconds", type=float, help="stop after this long; otherwise on Ctrl-C")
    purpose = f"spoil a sensor. Faults: {', '.join(FAULTS)}"
    flags.add_pairs_flag(group, "--fault", "ROLE=FAULT", purpose, flags.name_and_value)
    group = parser.add_argument_group("the person")
    usual = SimulatedPerson()
    for flag, (name, unit) in SIMULATED_PERSON_FLAGS.items():
        default = f"default: {getattr(usual, name):g}"
        group.add_argument(f"--{flag}", dest=name, type=float, metavar=unit, help=default)
    group.add_argument("--sex", choices=("f", "m"), type=str.lower)
    for flag, unit, values in (("pwv", "M_S", usual.pwv_m_s), ("path", "CM", usual.paths_cm)):
        default = "by default " + " ".join(f"{name}={value:g}" for name, value in values.items())
        flags.add_pairs_flag(group, f"--{flag}", f"SEGMENT={unit}", default, flags.name_and_number)
    group.add_argument("--irregular", action="store_true", help="an irregular rhythm")
    group.add_argument("--ectopic-every", type=int, metavar="BEATS")
    group.add_argument("--seed", type=int)


def run(options: argparse.Namespace) -> int:
    check_range("--seconds", options.seconds, 0, LONGEST_SERVICE_S, "s")
    if not options.port and not cables.has_pty():
        raise InputError(
            "This system has no pseudo-terminals. Give --port with one end of a virtual or "
            "null-modem pair. The window's simulated box and 'upstroke demo' need neither."
        )
    emulator = Emulator(
        devices.device_of(options),
        _person(options),
        rate_hz=options.rate,
        ppg=options.ppg,
        speed=options.speed,
        baud=options.baud,
        port=options.port,
        profile=options.profile,
    )
    for role, fault in options.fault.items():
        emulator.set_fault(role, fault)
    with stop_requests() as requests, emulator:
        print(emulator.port, flush=True)
        print(_summary(emulator), file=sys.stderr, flush=True)
        if emulator.device == "profile" and not options.profile.simulated:
            devices.tell("Add 'simulated = true' to the profile, so that its recordings say so.")
        end_s = time.monotonic() + (
            LONGEST_SERVICE_S if options.seconds is None else options.seconds
        )
        while not requests and time.monotonic() < end_s:
            if not emulator.plugged:
                raise InputError(f"The port {emulator.port} has gone.")
            time.sleep(devices.STREAM_POLL_S)
    return 0


def _person(options: argparse.Namespace) -> SimulatedPerson:
    values = {key.name: getattr(options, key.name, None) for key in fields(SimulatedPerson)}
    values |= {"pwv_m_s": options.pwv, "paths_cm": options.path}
    return SimulatedPerson(**{name: value for name, value in values.items() if value is not None})


def _summary(emulator: Emulator) -> str:
    person = emulator.person
    segments = ", ".join(
        f"{segment} {person.pwv_m_s[segment]:g} m/s over {person.paths_cm[segment]:g} cm"
        for segment in SEGMENTS
    )
    return (
        f"Simulated {emulator.device} at {emulator.rate_hz:g} Hz. Stop it with Ctrl-C.\n"
        f"{person.heart_rate_bpm:g} bpm, {person.sbp_mmhg:g}/{person.dbp_mmhg:g} mmHg, "
        f"{person.cardiac_output_l_min:g} L/min; {segments}."
    )
