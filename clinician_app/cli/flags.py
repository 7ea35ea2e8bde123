"""The flags that several commands share, and the values that they stand for."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from core.analysis import Analysis, analyze
from core.errors import InputError
from core.files import check_writable
from core.formats import read_recording, read_saved_analysis
from core.in_turn import join_in_turn
from core.recording import ROLES, SEGMENTS, Recording
from core.settings import METHODS, Settings
from core.subject import Subject

SUBJECT_FLAGS = {
    "age": ("age_years", "YEARS"),
    "height": ("height_cm", "CM"),
    "weight": ("weight_kg", "KG"),
    "sbp": ("sbp_mmhg", "MMHG"),
    "dbp": ("dbp_mmhg", "MMHG"),
    "compliance": ("compliance_ml_per_mmhg", "ML_PER_MMHG"),
}
POLARITIES = {"upright": 1, "inverted": -1}


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    """How to read a file."""
    group = parser.add_argument_group("reading a file")
    group.add_argument("--rate", type=float, metavar="HZ", help="for a file that states no rate")
    group.add_argument(
        "--channel",
        type=_role_and_name,
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help=f"a header, or a column number from 1; repeatable. Roles: {', '.join(ROLES)}",
    )


def add_analysis_flags(parser: argparse.ArgumentParser) -> None:
    """How to read a file, who it is from, and how to analyse it."""
    add_file_flags(parser)
    group = parser.add_argument_group("the subject")
    group.add_argument(
        "--path",
        type=_segment_and_path,
        action="append",
        default=[],
        metavar="SEGMENT=CM",
        help=f"the effective path, used as it is; repeatable. Segments: {', '.join(SEGMENTS)}",
    )
    group.add_argument("--sex", choices=("f", "m"), type=str.lower)
    for flag, (_, unit) in SUBJECT_FLAGS.items():
        group.add_argument(f"--{flag}", type=float, metavar=unit)
    group.add_argument(
        "--subjects",
        type=Path,
        metavar="TABLE.csv",
        help="values for each file; the flags fill in what the table leaves out",
    )
    group = parser.add_argument_group("the analysis")
    group.add_argument("--method", choices=METHODS, help=f"foot method; default {METHODS[0]}")
    group.add_argument("--mains", type=int, choices=(50, 60), help="Hz; otherwise found")
    group.add_argument("--ecg-polarity", choices=POLARITIES, help="otherwise found")


def add_overwrite_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace an existing output file")


def add_in_turn_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--in-turn",
        action="store_true",
        help="the files are one person's sites, recorded one after another with an ECG",
    )


def analyze_files(
    paths: Sequence[Path], options: argparse.Namespace, subjects: "Subjects | None" = None
) -> Analysis:
    """One analysis: of a single file, or of several that hold sites taken in turn."""
    subject = (subjects or Subjects(options)).of(paths[0])
    parts = [read_file(path, options) for path in paths]
    if len(parts) > 1 or getattr(options, "in_turn", False):
        return analyze(join_in_turn(parts), subject, settings_from(options))
    # An EDF+ file that we exported carries its own analysis, which the flags may override.
    # With other roles, its corrections would land on other signals.
    if options.channel or (saved := read_saved_analysis(paths[0])) is None:
        return analyze(parts[0], subject, settings_from(options))
    subject, settings = _over(subject, saved.subject), settings_from(options, saved.settings)
    return analyze(parts[0], subject, settings, saved.corrections)


def check_output(path: Path, options: argparse.Namespace, *sources: Path | None) -> None:
    """Refuse, before any work, an output that cannot be written or that is one of the inputs."""
    for source in filter(None, (*sources, options.subjects)):
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"{path} is the file being read. Choose another name for the output.")
    check_writable(path, overwrite=options.overwrite)


def read_file(path: Path, options: argparse.Namespace) -> Recording:
    return read_recording(path, rate_hz=options.rate, channels=dict(options.channel))


def settings_from(options: argparse.Namespace, base: Settings | None = None) -> Settings:
    base = base or Settings()
    return replace(
        base,
        method=options.method or base.method,
        mains_hz=options.mains or base.mains_hz,
        ecg_polarity=POLARITIES.get(options.ecg_polarity, base.ecg_polarity),
    )


class Subjects:
    """Each file's subject: its row of `--subjects`, with the flags for what that leaves out."""

    def __init__(self, options: argparse.Namespace) -> None:
        values = {name: getattr(options, flag) for flag, (name, _) in SUBJECT_FLAGS.items()}
        self._from_flags = Subject(sex=options.sex, paths_cm=dict(options.path), **values)
        self._table = None
        if options.subjects is not None:
            from core.formats.subjects import read_subjects

            self._table = read_subjects(options.subjects)
            for note in self._table.notes:
                print(f"upstroke: {options.subjects}: {note}", file=sys.stderr)

    def of(self, path: Path) -> Subject:
        """Raises InputError when the file's row cannot be used."""
        row = None if self._table is None else self._table.find(path)
        return self._from_flags if row is None else _over(row, self._from_flags)

    def lacks(self, path: Path) -> bool:
        """Whether a table was given that has no row for this file."""
        try:
            return self._table is not None and self._table.find(path) is None
        except InputError:
            return False


def _over(top: Subject, base: Subject) -> Subject:
    """`top`, with `base` for whatever it leaves out."""
    stated = {name: value for name, value in vars(top).items() if value is not None}
    stated["paths_cm"] = {**base.paths_cm, **top.paths_cm}
    if top.compliance_ml_per_mmhg is None:
        del stated["compliance_from_reference"]
    return replace(base, **stated)


def _role_and_name(text: str) -> tuple[str, str]:
    role, _, name = text.partition("=")
    if role.strip().lower() not in ROLES or not name:
        raise argparse.ArgumentTypeError(f"'{text}' is not ROLE=NAME; roles: {', '.join(ROLES)}")
    return role.strip().lower(), name


def _segment_and_path(text: str) -> tuple[str, float]:
    segment, _, length = text.partition("=")
    try:
        return segment.strip().lower(), float(length)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not SEGMENT=CM, as in aortic=50") from None
