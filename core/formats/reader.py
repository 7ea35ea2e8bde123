"""From a file to a recording: which format it is, and what to say when it cannot be read."""

import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from core.errors import InputError
from core.formats.assembly import assemble
from core.formats.blocks import choose_block
from core.formats.edf.description import SavedAnalysis
from core.formats.edf.reader import EDF, load_edf
from core.formats.format import SIGNATURE_BYTES, Format, OpenedFile
from core.formats.limits import MAX_FILE_BYTES
from core.formats.registry import FILE_FORMATS
from core.formats.roles import Roles, choose_roles, listing
from core.formats.source import Source
from core.formats.unreadable import refuse_unreadable
from core.formats.wfdb.header import header_of
from core.inputs.recording import Recording


def read_recording(
    path: Path | str,
    *,
    rate_hz: float | None = None,
    channels: Mapping[str, str | int] | None = None,
    block: int | None = None,
) -> Recording:
    """Read a recording in any format that Upstroke knows, which it tells from the content.

    Args:
        path: The file. For a WFDB record, its header.
        rate_hz: The sampling rate, for a file that states none. It must agree with one that does.
        channels: For each role, a header or a column number from 1. The other roles come from
            the headers.
        block: Which to read, from 1, of a file whose recorder was stopped and started again.
            Otherwise the blocks are joined, with a gap between them.

    Returns:
        The signals with their roles, units and rates, and notes on whatever was assumed. The
        subject and corrections in an exported EDF+ file are not part of it.

    Raises:
        InputError: The file cannot be read. The message names the cause.

    >>> import pathlib, tempfile, upstroke
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "visit.csv")
    ...     _ = path.write_text("neck,groin\\n81.5,78.0\\n82.5,78.5\\n")
    ...     recording = upstroke.read_recording(path, rate_hz=500, channels={"carotid": "neck"})
    >>> recording.channel("carotid").samples.tolist()
    [81.5, 82.5]
    """
    path = Path(path)
    source = open_source(path, block)
    with reading(path):
        roles = choose_roles(source, channels)
        _check_roles(source, roles, rate_hz)
        return assemble(source, roles, rate_hz)


def _check_roles(source: Source, roles: Roles, rate_hz: float | None) -> None:
    for role, doubt in roles.doubts.items():
        raise InputError(f"{doubt} Choose one, as in --channel {role}=NUMBER.")
    if roles.numbers or source.states_roles:
        return
    message = (
        f"No channel's name tells what it is: {listing(source)}. Say which is which, as in "
        f"--channel ecg={source.signals[0].number}."
    )
    if source.needs_rate and rate_hz is None:
        message += f" {source.why_no_rate} Give it with --rate."
    raise InputError(message)


def read_saved_analysis(path: Path | str) -> SavedAnalysis | None:
    """The subject, settings and corrections in an EDF+ file that we wrote with its marks."""
    path = Path(path)
    with reading(path):
        file = open_file(header_of(path) or path)
        if _format_of(file) is not EDF:
            return None
        description = load_edf(path).description
    return description.analysis if description else None


def open_source(path: Path, block: int | None = None) -> Source:
    """Everything in the file, for a caller that lets the user choose the roles and the rate."""
    with reading(path):
        file = open_file(header_of(path) or path)
        source = choose_block(_format_of(file).read(file), block)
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


def open_file(path: Path) -> OpenedFile:
    """Refuses all but an ordinary file of a size and kind that we might read."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("It is a folder." if path.is_dir() else "It is not an ordinary file.")
    if status.st_size > MAX_FILE_BYTES:
        raise InputError(
            f"It has {status.st_size / 1e9:.1f} GB, and the limit is {MAX_FILE_BYTES / 1e9:g}. "
            "Save a shorter stretch or fewer channels."
        )
    with path.open("rb") as stream:
        file = OpenedFile(path, stream.read(SIGNATURE_BYTES))
    if not file.start:
        raise InputError("It is empty.")
    refuse_unreadable(file)
    return file


def _format_of(file: OpenedFile) -> Format:
    return next(each for each in FILE_FORMATS if each.recognises(file))
