"""The flags that several commands share, and the values that they stand for."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from core.errors import InputError
from core.inputs.recording import PULSE_ROLES, ROLES, SEGMENTS
from core.inputs.settings import DECAY_FITS, METHODS, Settings
from core.inputs.subject import Subject
from core.support.files import check_writable

if TYPE_CHECKING:
    from device.profiles import Profile

ANY_SITE = "pulse"  # in --channel, stands for the site that --sites gives each file
PERSON_FLAGS = {
    "age": ("age_years", "YEARS"),
    "height": ("height_cm", "CM"),
    "weight": ("weight_kg", "KG"),
    "sbp": ("sbp_mmhg", "MMHG"),
    "dbp": ("dbp_mmhg", "MMHG"),
}
SUBJECT_FLAGS = PERSON_FLAGS | {"compliance": ("compliance_ml_per_mmhg", "ML_PER_MMHG")}
POLARITIES = {"upright": 1, "inverted": -1}
FORMAT_SUFFIXES = {".csv", ".tsv", ".xls", ".xlsx", ".json", ".pdf", ".dcm", ".edf", ".hea", ".dat"}


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    """How to read a file."""
    group = parser.add_argument_group("reading a file")
    group.add_argument("--rate", type=float, metavar="HZ", help="for a file that states no rate")
    purpose = f"a header, or a column number from 1. Roles: {', '.join(ROLES)}"
    add_pairs_flag(group, "--channel", "ROLE=NAME", purpose, role_and_name)
    group.add_argument(
        "--block",
        type=int,
        metavar="N",
        help="read one block of a file that was recorded in several; otherwise they are joined",
    )
    group.add_argument(
        "--profile",
        type=sensor_profile,
        metavar="FILE.toml",
        help="describes the sensors, whose filters and delays are then undone",
    )


def add_analysis_flags(parser: argparse.ArgumentParser) -> None:
    """How to read a file, who it is from, and how to analyse it."""
    add_file_flags(parser)
    group = parser.add_argument_group("the subject")
    purpose = f"the effective path, used as it is. Segments: {', '.join(SEGMENTS)}"
    add_pairs_flag(group, "--path", "SEGMENT=CM", purpose, name_and_number)
    group.add_argument("--sex", choices=("f", "m"), type=str.lower)
    for flag, (_, unit) in SUBJECT_FLAGS.items():
        group.add_argument(f"--{flag}", type=float, metavar=unit)
    group.add_argument(
        "--subjects",
        type=file_path,
        metavar="TABLE.csv",
        help="values for each file; the flags fill in what the table leaves out",
    )
    group = parser.add_argument_group("the analysis")
    group.add_argument("--method", choices=METHODS, help=f"foot method; default {METHODS[0]}")
    group.add_argument(
        "--decay-fit",
        choices=DECAY_FITS,
        help=f"how cardiac output gets its tau; default {DECAY_FITS[0]}, and two-pass is the "
        "patent's fit over one heart period, for comparison",
    )
    group.add_argument("--mains", type=int, choices=(50, 60), help="Hz; otherwise found")
    group.add_argument("--ecg-polarity", choices=POLARITIES, help="otherwise found")


def add_pairs_flag(
    group: argparse._ActionsContainer,
    flag: str,
    form: str,
    purpose: str,
    parse: Callable[[str], tuple[Any, Any]],
) -> None:
    """A repeatable NAME=VALUE flag, gathered in a dictionary."""
    help_text = f"repeatable: {purpose}"
    group.add_argument(flag, type=parse, action=_Pairs, default={}, metavar=form, help=help_text)


def add_overwrite_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace an existing output file")


def add_in_turn_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--in-turn",
        action="store_true",
        help="the files are one person's sites, recorded one after another with an ECG",
    )
    parser.add_argument(
        "--sites",
        type=site_list,
        metavar="ROLE,ROLE",
        help=f"with --in-turn, each file's site; --channel {ANY_SITE}=NAME then names its column",
    )


def check_output(path: Path, options: argparse.Namespace, *sources: str | Path) -> None:
    """Refuse, before any work, an output that cannot be written or that is one of the inputs."""
    for source in map(Path, filter(None, (*sources, options.subjects))):
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"{path} is the file being read. Choose another name for the output.")
    check_writable(path, overwrite=options.overwrite)


def check_suffix(path: Path, suffix: str, what: str) -> None:
    """Refuse a name that promises another format, as `table.xlsx` does for CSV text."""
    if path.suffix.lower() in FORMAT_SUFFIXES - {suffix}:
        raise InputError(f"{what} is a {suffix[1:].upper()} file. End its name in {suffix}: {path}")


def subject_from(options: argparse.Namespace) -> Subject:
    values = {name: getattr(options, flag) for flag, (name, _) in SUBJECT_FLAGS.items()}
    return Subject(sex=options.sex, paths_cm=options.path, **values)


def settings_from(options: argparse.Namespace, base: Settings | None = None) -> Settings:
    """`base`, changed by whichever of the analysis flags the command has and was given."""
    base = base or Settings()
    given = vars(options)
    return replace(
        base,
        method=given.get("method") or base.method,
        mains_hz=given.get("mains") or base.mains_hz,
        ecg_polarity=POLARITIES.get(given.get("ecg_polarity", ""), base.ecg_polarity),
        decay_fit=given.get("decay_fit") or base.decay_fit,
        ppg_window=given.get("window") or base.ppg_window,
    )


def file_name(text: str) -> str:
    """An empty name, as a script's unset variable gives, would mean the current folder."""
    if not text:
        raise argparse.ArgumentTypeError("the name is empty")
    return text


def file_path(text: str) -> Path:
    return Path(file_name(text))


def name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' needs the form NAME=VALUE")
    return name.strip().lower(), value.strip()


def name_and_number(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip().lower(), float(value)
    except ValueError:
        message = f"'{text}' is not SEGMENT=NUMBER, as in aortic=12.5"
        raise argparse.ArgumentTypeError(message) from None


def role_and_name(text: str) -> tuple[str, str]:
    role, _, name = text.partition("=")
    if role.strip().lower() not in (*ROLES, ANY_SITE) or not name:
        raise argparse.ArgumentTypeError(f"'{text}' is not ROLE=NAME; roles: {', '.join(ROLES)}")
    return role.strip().lower(), name


def site_list(text: str) -> list[str]:
    sites = [site.strip().lower() for site in text.split(",")]
    for site in sites:
        if site not in PULSE_ROLES:
            message = f"'{site}' is not a site; sites: {', '.join(PULSE_ROLES)}"
            raise argparse.ArgumentTypeError(message)
    return sites


def sensor_profile(text: str) -> "Profile":
    from device.profiles import read_profile

    try:
        return read_profile(file_path(text))
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


class _Pairs(argparse.Action):
    """Two values for one name are refused: keeping either could give a wrong PWV."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        name, value = values
        pairs = getattr(namespace, self.dest)
        if name in pairs and pairs[name] != value:
            raise argparse.ArgumentError(self, f"{name} is given twice, with different values")
        setattr(namespace, self.dest, {**pairs, name: value})
