"""From a file to a recording: which format it is, and what to say when it cannot be read."""

import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from core.errors import InputError
from core.formats.assembly import assemble
from core.formats.edf.description import SavedAnalysis
from core.formats.edf.header import is_edf
from core.formats.edf.reader import load_edf, read_edf
from core.formats.folder import header_of
from core.formats.limits import MAX_FILE_BYTES
from core.formats.matlab.reader import read_matlab
from core.formats.opensignals import is_opensignals, read_opensignals
from core.formats.roles import choose_roles, listing
from core.formats.source import Source
from core.formats.table.delimited import read_table
from core.formats.table.spreadsheet import ZIP_MARK, read_workbook
from core.formats.table.timeline import place_in_time
from core.formats.text import TextFile
from core.formats.wfdb.reader import read_wfdb
from core.inputs.recording import Recording

# Files that people do try to open, by their first bytes.
UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "It is an old .xls workbook, or has a password. Save it as xlsx or CSV.",
    b"\x1f\x8b": "It is compressed with gzip. Unpack it first.",
    b"%PDF": "It is a PDF, which holds no samples. Open the recording that it was made from.",
    b"\x89HDF": "It is an HDF5 file. Export it as text, EDF or a MATLAB -v7 file.",
}


def read_recording(
    path: Path | str,
    *,
    rate_hz: float | None = None,
    channels: Mapping[str, str | int] | None = None,
) -> Recording:
    """Read a recording in any format that we know, or raise InputError with the cause.

    `rate_hz` is for a file that states none, and must agree with one that does. `channels` maps
    a role to a header, or to a column number from 1; other roles come from the headers.
    """
    path = Path(path)
    source = open_source(path)
    with reading(path):
        roles = choose_roles(source, channels)
        for role, doubt in roles.doubts.items():
            raise InputError(f"{doubt} Choose one, as in --channel {role}=NUMBER.")
        if not roles.numbers and not source.states_roles:
            also = f" {source.why_no_rate} Give it with --rate." if source.needs_rate else ""
            raise InputError(
                f"No channel's name tells what it is: {listing(source)}. Say which is which, as "
                f"in --channel ecg={source.signals[0].number}.{also if rate_hz is None else ''}"
            )
        return assemble(source, roles, rate_hz)


def read_saved_analysis(path: Path | str) -> SavedAnalysis | None:
    """The subject, settings and corrections in an EDF+ file that we wrote with its marks."""
    path = Path(path)
    with reading(path):
        if header_of(path) or not is_edf(first_bytes(path)):
            return None
        description = load_edf(path).description
    return description.analysis if description else None


def open_source(path: Path) -> Source:
    """Everything in the file, for a caller that lets the user choose the roles and the rate."""
    with reading(path):
        source = _read(path)
        if not source.signals:
            raise InputError("It holds no signal.")
    return replace(source, name=path.name)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Name the file in whatever goes wrong."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Cannot read {path.name}. {error}") from error
    except FileNotFoundError as error:
        raise InputError(f"Cannot read {path}. There is no such file.") from error
    except OSError as error:
        raise InputError(f"Cannot read {path.name}. {error.strerror or error}.") from error
    except MemoryError as error:
        raise InputError(f"Cannot read {path.name}. There is not enough free memory.") from error


def first_bytes(path: Path) -> bytes:
    """The start of an ordinary file of a size and kind that we might read."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("It is a folder." if path.is_dir() else "It is not an ordinary file.")
    if status.st_size > MAX_FILE_BYTES:
        raise InputError(
            f"It has {status.st_size / 1e9:.1f} GB, and the limit is {MAX_FILE_BYTES / 1e9:g}. "
            "Save a shorter stretch or fewer channels."
        )
    with path.open("rb") as file:
        start = file.read(128)
    if not start:
        raise InputError("It is empty.")
    for mark, message in UNREADABLE.items():
        if start.startswith(mark):
            raise InputError(message)
    return start


def _read(path: Path) -> Source:
    """The content decides where it can, since files get renamed."""
    if header := header_of(path):
        return read_wfdb(header)
    start = first_bytes(path)
    suffix = path.suffix.lower()
    if is_edf(start):
        return read_edf(path)
    if start.startswith(ZIP_MARK):
        return place_in_time(read_workbook(path))
    if start.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or (suffix == ".mat" and b"\0" in start):
        return read_matlab(path)
    if suffix in (".edf", ".bdf"):
        raise InputError("It does not begin as an EDF or BDF file does. It is damaged or misnamed.")
    file = TextFile(path)
    if is_opensignals(file):
        return read_opensignals(file)
    return place_in_time(read_table(file))
