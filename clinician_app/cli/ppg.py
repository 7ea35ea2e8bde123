"""`upstroke ppg`: ECG-gated PPG windows, and the values that they give."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

from clinician_app.cli import flags
from clinician_app.cli.inputs import Inputs
from core.errors import InputError
from core.inputs.settings import PPG_WINDOWS, Settings
from core.ppg import (
    PpgResult,
    PpgWindows,
    TimedCuff,
    analyze_ppg,
    is_windows_file,
    measure_windows,
    read_windows,
    write_windows,
)
from core.results.as_json import SCHEMA, error_json
from core.support.files import check_writable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        type=flags.file_name,
        nargs="+",
        metavar="FILE",
        help="a recording with a PPG, a folder of them, or a windows file",
    )
    parser.add_argument("--json", action="store_true", help="one JSON object a line for each file")
    parser.add_argument(
        "--output",
        type=flags.file_path,
        metavar="FILE",
        help="store only the windows of one recording here, such as visit.ppg",
    )
    flags.add_overwrite_flag(parser)
    group = parser.add_argument_group("the PPG")
    group.add_argument(
        "--window",
        choices=PPG_WINDOWS,
        help="adaptive (default) follows the pulse; fixed is R to R + RR/2",
    )
    group.add_argument(
        "--spo2-curve",
        type=_curve,
        metavar="A,B",
        help="the sensor's own SpO2 = A - B x R; otherwise 110,25, marked uncalibrated",
    )
    purpose = "a cuff reading taken during the recording. --sbp and --dbp are at 0 s"
    flags.add_pairs_flag(group, "--cuff", "SECONDS=SBP/DBP", purpose, _time_and_reading)
    flags.add_analysis_flags(parser)


def run(options: argparse.Namespace) -> int:
    inputs = Inputs(options.files, options)
    failures = 0
    if options.output is not None:
        _check_output(options, inputs)
    for name in inputs.files:
        try:
            result = _measure(name, options, inputs)
        except (InputError, OSError) as error:
            failures += 1
            print(f"upstroke: {name}: {error}", file=sys.stderr)
            if options.json:
                print(json.dumps(error_json(name, str(error))), flush=True)
            continue
        if options.json:
            fields = {"schema": SCHEMA, "file": name, **result.to_json()}
            print(json.dumps(fields, allow_nan=False), flush=True)
        else:
            print(_readable(name, result), flush=True)
        if options.output is not None:
            saving = write_windows(options.output, result.windows, overwrite=options.overwrite)
            print(f"Wrote {options.output}. {saving}", file=sys.stderr)
    return 1 if failures else 0


def _check_output(options: argparse.Namespace, inputs: Inputs) -> None:
    if len(inputs.files) > 1:
        raise InputError("--output stores the windows of one recording. Give one file.")
    # A recording may be several files, so the only file ever replaced is another windows file.
    if options.output.is_file() and not is_windows_file(options.output):
        raise InputError(
            f"{options.output} exists and is not a windows file, so it may be a recording and "
            "will not be replaced. Choose another name."
        )
    check_writable(options.output, overwrite=options.overwrite)


def _measure(name: str, options: argparse.Namespace, inputs: Inputs) -> PpgResult:
    if is_windows_file(Path(name)):
        windows = _stored(name, options, inputs)
        notes = tuple(inputs.doubts([name]))
    else:
        analysis = inputs.analyze([name])
        windows = analyze_ppg(analysis).windows
        notes = analysis.warnings
    for note in notes:
        print(f"{name}: {note}", file=sys.stderr)
    readings = {cuff.time_s: cuff for cuff in windows.cuff_readings} | options.cuff
    curve = options.spo2_curve or windows.spo2_curve
    return measure_windows(replace(windows, spo2_curve=curve, cuff_readings=(*readings.values(),)))


def _stored(name: str, options: argparse.Namespace, inputs: Inputs) -> PpgWindows:
    windows = read_windows(Path(name))
    subject = inputs.subject_of([name])
    if options.window not in (None, windows.kind):
        raise InputError(f"This file holds {windows.kind} windows. Cut others from the recording.")
    if subject.sbp_mmhg is None:
        return windows
    first = TimedCuff(0, subject.sbp_mmhg, subject.dbp_mmhg)
    return replace(windows, cuff_readings=(*windows.cuff_readings, first))


def _readable(name: str, result: PpgResult) -> str:
    title = f"{name} (simulated)" if result.windows.simulated else name
    if not result.quality.usable:
        return f"{title}\n  No PPG results. {result.quality.reason}"
    rows = {
        "Windows": f"{len(result.windows_s)} {result.windows.kind}, "
        f"holding {result.kept_share:.0%} of the samples",
        "Transit time": f"none. {result.reason}",
        "SpO2": f"none. {result.spo2_reason}",
        "Pressure trend": f"none. {result.trend_reason}",
        "Quality": ". ".join(filter(None, (result.quality.level, result.quality.reason))),
    }
    if result.transit_ms is not None:
        rows["Transit time"] = (
            f"{result.transit_ms:.1f} ms from the R peak, SD {result.transit_sd_ms:.1f} ms, "
            f"{result.reasons.count(None)} of {len(result.reasons)} beats"
        )
    if result.spo2_percent is not None:
        curve = "the sensor's curve" if result.spo2_calibrated else "uncalibrated"
        rows["SpO2"] = f"{result.spo2_percent:.0f}% ({curve})"
    if result.trend is not None:
        sbp = result.trend.sbp_mmhg
        rows["Pressure trend"] = (
            f"systolic {sbp[0]:.0f} to {sbp[-1]:.0f} mmHg, range {sbp.min():.0f}-{sbp.max():.0f} "
            "(an estimate, not a measurement)"
        )
    return "\n".join([title, *(f"  {label:<16}{text}" for label, text in rows.items())])


def _curve(text: str) -> tuple[float, float] | None:
    try:
        intercept, slope = map(float, text.split(","))
        return Settings(spo2_curve=(intercept, slope)).spo2_curve
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not two numbers, as in 110,25") from None


def _time_and_reading(text: str) -> tuple[float, TimedCuff]:
    time_s, _, pressures = text.partition("=")
    try:
        sbp, dbp = map(float, pressures.split("/"))
        return float(time_s), TimedCuff(float(time_s), sbp, dbp)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    except ValueError:
        message = f"'{text}' is not SECONDS=SBP/DBP, as in 300=128/76"
        raise argparse.ArgumentTypeError(message) from None
