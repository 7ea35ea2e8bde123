"""`upstroke circulation`: regional pressures from typed values, a table or a recording."""

import argparse
import json
import sys
import textwrap
import time
from collections.abc import Iterator

from clinician_app.cli.flags import add_analysis_flags, file_path, subject_from
from clinician_app.cli.inputs import Inputs
from clinician_app.wording import number
from core import circulation
from core.circulation import Baseline, Estimate, Reading
from core.circulation.readings import POSTURES_DEG, check_tilt
from core.circulation.result import FATIGUE_LIMITS, FATIGUE_NAME, Vitals
from core.errors import InputError
from core.support.files import check_writable

WRAP_COLUMNS = 96
MOST_STEPS_SHOWN = 100  # a day of cuff readings; --json has them all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With no measurement, the model's reference adult is shown. All results are model "
        "estimates, not for diagnosis."
    )
    parser.add_argument(
        "file",
        nargs="?",
        type=file_path,
        metavar="FILE",
        help="a recording to follow beat by beat, or a table of readings",
    )
    parser.add_argument(
        "--readings", type=file_path, metavar="TABLE", help="columns time, sbp, dbp, hr and posture"
    )
    parser.add_argument("--hr", type=float, metavar="BPM", help="heart rate")
    for flag, default, purpose in (
        ("--tilt", 0.0, "posture when measured: -10 to 90, or lying (default), sitting, standing"),
        ("--predict-tilt", None, "show what the fitted person would have at this other tilt"),
    ):
        parser.add_argument(flag, type=_tilt, default=default, metavar="DEGREES", help=purpose)
    parser.add_argument(
        "--baseline",
        type=file_path,
        metavar="FILE.json",
        help="give the fatigue index against this",
    )
    parser.add_argument(
        "--save-baseline",
        type=file_path,
        metavar="FILE.json",
        help="add these rested measurements to a baseline, or start one",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--curves", action="store_true", help="JSON with a few beats of curves")
    add_analysis_flags(parser)


def run(options: argparse.Namespace) -> int:
    for tilt_deg in (options.tilt, options.predict_tilt):
        check_tilt(tilt_deg or 0)
    against = Baseline.read(options.baseline) if options.baseline else None
    growing = Baseline()
    if options.save_baseline:
        check_writable(options.save_baseline, overwrite=True)
        # Only a file that reads as a baseline is ever replaced.
        if existed := options.save_baseline.exists():
            growing = Baseline.read(options.save_baseline)
    estimate = _estimate(options)
    if options.save_baseline:
        growing = growing.including(estimate)
        growing.write(options.save_baseline, overwrite=existed)
        _tell(f"{options.save_baseline} now holds {growing.describe()}.")
    estimate = (against or growing).compare(estimate)
    if options.predict_tilt is not None:
        estimate = circulation.at_tilt(estimate, options.predict_tilt)
    if options.json or options.curves:
        print(json.dumps(estimate.to_json(curves=options.curves), allow_nan=False))
    else:
        print("\n".join(line.rstrip() for line in _readable(estimate)))
    return 0


def _estimate(options: argparse.Namespace) -> Estimate:
    typed = options.sbp, options.dbp, options.hr
    if options.file and options.readings:
        raise InputError("Give a recording or a table of readings, not both.")
    as_recording = options.channel or options.rate is not None
    if as_recording and not options.file:
        raise InputError("--rate and --channel are for a recording. A heart rate is --hr.")
    if not (options.file or options.readings):
        if typed == (None, None, None):
            return circulation.reference_adult(options.tilt)
        reading = Reading(*typed, options.tilt, time.time())
        return circulation.from_readings([reading], subject=subject_from(options))
    from core.formats.entries.readings import holds_readings, read_readings

    if options.readings or (not as_recording and holds_readings(options.file)):
        if typed != (None, None, None):
            raise InputError("The table gives the readings: leave out --sbp, --dbp and --hr.")
        table = read_readings(options.readings or options.file, tilt_deg=options.tilt)
        _tell(*table.notes)
        return circulation.from_readings(
            table.readings, subject=subject_from(options), progress=_show_progress
        )
    if options.hr is not None:
        raise InputError("The recording gives the heart rate: leave out --hr.")
    if (options.sbp is None) != (options.dbp is None):
        raise InputError("Give both --sbp and --dbp, or neither.")
    files = [str(options.file)]
    analysis = Inputs(files, options).analyze(files)
    _tell(*analysis.warnings)
    return circulation.from_analysis(analysis, tilt_deg=options.tilt, progress=_show_progress)


def _tilt(text: str) -> float:
    try:
        return POSTURES_DEG[text.lower()] if text.lower() in POSTURES_DEG else float(text)
    except ValueError:
        postures = ", ".join(POSTURES_DEG)
        raise argparse.ArgumentTypeError(f"'{text}' is not degrees, or {postures}") from None


def _tell(*messages: str) -> None:
    for message in messages:
        print(message, file=sys.stderr)


def _show_progress(share: float) -> None:
    if sys.stderr.isatty():
        text = f"Fitting the model: {share:.0%}" if share < 1 else ""
        print(f"\r{text:<24}\r", end="", file=sys.stderr, flush=True)


def _readable(estimate: Estimate) -> Iterator[str]:
    yield "MODEL ESTIMATES, NOT MEASUREMENTS"
    yield estimate.summary
    yield from (_wrapped(f"Note: {flag.text}") for flag in estimate.flags)
    yield f"\n  {'':<22}{'SBP':>7}{'DBP':>7}{'HR':>7}"
    if estimate.source != "reference":
        yield f"  {'Measured':<22}{_vitals(estimate.measured)}"
    yield f"  {'Model':<22}{_vitals(estimate.fit)}"
    if estimate.predicted:
        yield f"  {f'Model at {estimate.tilt_deg:g}°':<22}{_vitals(estimate.shown)}"
    yield ""
    yield from _regions(estimate) if estimate.regions else [_wrapped(estimate.reason or "")]
    yield from _course(estimate)
    fatigue = estimate.fatigue
    if fatigue.index is None:
        yield "\n" + _wrapped(f"No fatigue index. {fatigue.reason}")
    else:
        yield "\n" + _wrapped(f"{FATIGUE_NAME}: {fatigue.index:.0f} of 100. {fatigue.basis}")
        yield _wrapped(FATIGUE_LIMITS)
    yield ""
    yield from map(_wrapped, estimate.limits)


def _regions(estimate: Estimate) -> Iterator[str]:
    yield f"  {'Mean pressure, mmHg':<22}{'Heart level':>14}{'In place':>11}"
    for region in estimate.regions:
        if not region.in_head:
            at_heart = number(region.mean_mmhg)
            yield f"  {region.name:<22}{at_heart:>14}{number(region.local_mmhg):>11}"
    yield f"  {'Head arteries':<22}{number(estimate.head_arteries_mmhg):>25}"
    yield f"  {'Leg arteries':<22}{number(estimate.leg_arteries_mmhg):>25}"
    yield (
        f"\n  Stroke volume {number(estimate.stroke_volume_ml, 0, 'mL')}, cardiac output "
        f"{number(estimate.cardiac_output_l_min, 1, 'L/min')}, brain flow "
        f"{number(estimate.brain_flow_ml_s, 1, 'mL/s')}"
    )
    yield "\n" + _wrapped(estimate.head_note)


def _course(estimate: Estimate) -> Iterator[str]:
    if len(estimate.course) < 2:
        return
    yield f"\n  {'':<16}{'Measured':>21}{'Model':>21}"
    yield f"  {'Minutes':>9}{'Tilt':>7}" + f"{'SBP':>7}{'DBP':>7}{'HR':>7}" * 2 + "  Fatigue"
    if (hidden := len(estimate.course) - MOST_STEPS_SHOWN) > 0:
        yield f"  ({hidden} earlier rows are in --json)"
    for step in estimate.course[-MOST_STEPS_SHOWN:]:
        yield (
            f"  {step.time_s / 60:>9.1f}{step.tilt_deg:>7.0f}{_vitals(step.measured)}"
            f"{_vitals(step.fit)}{number(step.fatigue_index, 0):>9}"
        )


def _vitals(vitals: Vitals) -> str:
    return "".join(f"{number(value, 0):>7}" for value in vars(vitals).values())


def _wrapped(text: str) -> str:
    return textwrap.fill(text, WRAP_COLUMNS)
