"""`upstroke demo`: the whole job on the simulated box, without a window."""

import argparse
import sys
import time
from pathlib import Path

from clinician_app.cli import flags
from clinician_app.cli.table import readable
from clinician_app.demo_patient import demo_patient, demo_visit
from clinician_app.preflight import require_qt
from core.analysis import analyze
from core.errors import InputError
from core.inputs.recording import Recording
from core.support.files import atomic_write, check_writable
from device.acquisition import Acquisition
from device.part_file import unused_name
from device.simulator import SimulatedPerson

DEMO_S = 10
DEMO_SPEED = 5  # times real time; the bytes are the same, and nobody is watching them
DEMO_PATIENCE_S = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", type=flags.file_path, metavar="PDF", help="default: upstroke-demo.pdf"
    )
    flags.add_overwrite_flag(parser)


def run(options: argparse.Namespace) -> int:
    output = options.output or _usual_output(options.overwrite)
    flags.check_suffix(output, ".pdf", "The report")
    check_writable(output, overwrite=options.overwrite)
    require_qt(window=False)
    from clinician_app.report import report_pdf

    print(f"Recording {DEMO_S} s from the simulated box.", file=sys.stderr)
    patient = demo_patient()
    visit = demo_visit(0)
    person = SimulatedPerson()
    analysis = analyze(_record(), visit.subject(patient))
    print(readable(analysis.to_json()))
    speeds = ", ".join(f"{name} {speed:.2f}" for name, speed in person.pwv_m_s.items())
    print(f"  The simulator was set to {speeds} m/s and {person.cardiac_output_l_min:.1f} L/min.")
    with atomic_write(output, overwrite=options.overwrite) as scratch:
        scratch.write_bytes(report_pdf(analysis, patient=patient, visit=visit))
    print(f"Wrote {output}", file=sys.stderr)
    return 0


def _usual_output(overwrite: bool) -> Path:
    path = Path("upstroke-demo.pdf")
    return path if overwrite else unused_name(path)


def _record() -> Recording:
    deadline = time.monotonic() + DEMO_PATIENCE_S
    with Acquisition(speed=DEMO_SPEED) as box:
        while box.layout is None or box.sample_count < DEMO_S * box.layout.rate_hz:
            if box.status.state == "failed" or time.monotonic() > deadline:
                raise InputError(f"The simulated box stopped. {box.status.message}")
            time.sleep(0.05)
        return box.recording(0, round(DEMO_S * box.layout.rate_hz))
