"""WFDB records, as PhysioNet publishes them. wfdb decodes; sizes and names are checked first."""

import importlib
import math
import shutil
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path
from types import ModuleType

import numpy as np

from core.errors import InputError
from core.formats.format import Format, OpenedFile
from core.formats.limits import check_channels, check_samples
from core.formats.names import tidy_unit
from core.formats.source import Signal, Source, quoted
from core.formats.wfdb.header import NO_FILE, SignalLine, WfdbHeader, parts_of, read_header
from core.support.arrays import Floats
from core.support.progress import checkpoint

BITS = {"8": 8, "80": 8, "16": 16, "61": 16, "160": 16, "24": 24, "32": 32, "212": 12}
BITS_OF_THREE_IN_FOUR_BYTES = 32 / 3
FLAC_FORMATS = ("508", "516", "524")

Key = tuple[str, int]  # a signal's name, and which of that name it is


def _read(file: OpenedFile) -> list[Source]:
    path = file.path.absolute()
    # wfdb opens files through fsspec, which takes what follows :: for a URL.
    if "::" in str(path):
        raise InputError("A WFDB record's path cannot contain '::'. Rename it or its folder.")
    header = read_header(path)
    parts = _parts(header)
    lines = _signal_lines(parts)
    frames = sum(length for _, length in parts)
    check_samples(frames * sum(line.per_frame for line in lines.values()))
    if not frames or not lines:
        raise InputError("The record holds no samples.")
    samples = _join(parts, lines, frames)
    signals = []
    for number, (key, line) in enumerate(lines.items(), 1):
        rate_hz = header.frame_rate_hz * line.per_frame if header.frame_rate_hz else None
        name = line.name or f"Signal {number}"
        signals.append(Signal(number, name, samples[key], tidy_unit(line.unit), rate_hz))
    if not header.frame_rate_hz and len({line.per_frame for line in lines.values()}) > 1:
        raise InputError("It has channels at several rates but states none. Add it to the header.")
    return [Source(tuple(signals), started_at=_started_at(header, parts))]


def import_wfdb() -> ModuleType:
    """It takes half a second, and warns about its own use of pandas."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The inplace keyword")
        return importlib.import_module("wfdb")


def _parts(header: WfdbHeader) -> list[tuple[WfdbHeader | None, int]]:
    """Each segment with its frames. A segment of None is a gap."""
    if not header.segments:
        return [(header, _frames(header))]
    if header.frames not in (None, sum(frames for _, frames in header.segments)):
        raise InputError(
            f"It claims {header.frames:,} frames, but its segments have another total."
        )
    check_samples(sum(frames for _, frames in header.segments))
    parts: list[tuple[WfdbHeader | None, int]] = []
    for name, frames in header.segments:
        part = None if name == NO_FILE else read_header(header.path.with_name(f"{name}.hea"))
        if part and frames:
            fits = not part.segments and part.frame_rate_hz == header.frame_rate_hz
            if not fits or _frames(part) != frames:
                raise InputError(f"Its segment {name} has another rate or length than it lists.")
        parts.append((part, frames))
    return parts


def _keyed(header: WfdbHeader) -> dict[Key, SignalLine]:
    seen: Counter[str] = Counter()
    keyed = {}
    for line in header.signals:
        seen[line.name] += 1
        keyed[line.name, seen[line.name]] = line
    return keyed


def _signal_lines(parts: list[tuple[WfdbHeader | None, int]]) -> dict[Key, SignalLine]:
    lines: dict[Key, SignalLine] = {}
    for part, frames in parts:
        for key, line in (_keyed(part) if part and frames else {}).items():
            first = lines.setdefault(key, line)
            if (first.per_frame, first.unit.lower()) != (line.per_frame, line.unit.lower()):
                raise InputError(
                    f"{quoted(line.name)} changes its rate or unit between segments. "
                    "Open one segment's own header."
                )
        check_channels(len(lines))
    return lines


def _frames(header: WfdbHeader) -> int:
    """The record's length, once its files are known to hold that much."""
    held = {}
    for name in {line.file for line in header.signals}:
        held[name] = _frames_held(header.path.with_name(name), header)
    frames = header.frames or min(held.values(), default=0)
    for name, count in held.items():
        if count < frames:
            raise InputError(
                f"{header.path.name} claims {frames:,} frames, but {name} holds {max(count, 0):,}. "
                "The file is cut off; copy it again."
            )
    if any(line.skew > frames for line in header.signals):
        raise InputError(f"{header.path.name} gives a skew that is longer than the record.")
    return frames


def _frames_held(path: Path, header: WfdbHeader) -> int:
    if not path.is_file():
        raise InputError(f"Its signal file {path.name} is missing. Copy the whole record.")
    lines = [line for line in header.signals if line.file == path.name]
    first = lines[0]
    if first.format in FLAC_FORMATS:
        import soundfile

        try:
            with path.open("rb") as file:
                return int(soundfile.info(file).frames - first.offset) // first.per_frame
        except soundfile.SoundFileError as error:
            raise InputError(f"{path.name} is not a readable FLAC file.") from error
    bits = BITS_OF_THREE_IN_FOUR_BYTES if first.format in ("310", "311") else BITS.get(first.format)
    if bits is None:
        raise InputError(f"{path.name} is in the unknown WFDB format {first.format}.")
    samples = math.floor((path.stat().st_size - first.offset) * 8 / bits + 1e-6)
    return samples // sum(line.per_frame for line in lines)


def _started_at(header: WfdbHeader, parts: list[tuple[WfdbHeader | None, int]]) -> datetime | None:
    """The record's own start, or else that of its first dated segment, less what lies before."""
    if header.started_at or not header.frame_rate_hz:
        return header.started_at
    before = 0
    for part, frames in parts:
        if part and part.started_at:
            with suppress(OverflowError):
                return part.started_at - timedelta(seconds=before / header.frame_rate_hz)
        before += frames
    return None


def _join(
    parts: list[tuple[WfdbHeader | None, int]], lines: dict[Key, SignalLine], frames: int
) -> dict[Key, Floats]:
    if len(parts) == 1 and parts[0][0]:
        return _decode(parts[0][0], frames)
    joined: dict[Key, Floats] = {
        key: np.full(frames * line.per_frame, np.nan) for key, line in lines.items()
    }
    done = 0
    for part, length in parts:
        if part and length and part.signals:
            for key, samples in _decode(part, length).items():
                joined[key][done * lines[key].per_frame :][: samples.size] = samples
        done += length
        checkpoint(done / frames)
    return joined


@contextmanager
def _readable_by_wfdb(header: WfdbHeader) -> Iterator[Path]:
    """The header's path. wfdb stops at a malformed date, so such a record is copied without it."""
    if header.undated is None:
        yield header.path
        return
    with tempfile.TemporaryDirectory() as folder:
        for name in {line.file for line in header.signals}:
            shutil.copyfile(header.path.with_name(name), Path(folder, name))
        copy = Path(folder, header.path.name)
        copy.write_text(header.undated, encoding="utf-8")
        yield copy


def _decode(header: WfdbHeader, frames: int) -> dict[Key, Floats]:
    if not header.path.with_suffix(".hea").is_file():
        raise InputError(f"Rename {header.path.name} so that it ends in .hea, in small letters.")
    lines = _keyed(header)
    wfdb = import_wfdb()
    try:
        with _readable_by_wfdb(header) as path, np.errstate(all="raise"):
            record = wfdb.rdrecord(str(path.with_suffix("")), smooth_frames=False)
        decoded = dict(zip(lines, record.e_p_signal, strict=True))
    except Exception as error:  # wfdb raises every kind, plain Exception among them
        raise InputError(f"The record {header.path.stem} is damaged ({error}).") from error
    if any(decoded[key].size != frames * line.per_frame for key, line in lines.items()):
        raise InputError(f"The files of {header.path.stem} hold another length than it claims.")
    return decoded


WFDB = Format((".hea",), lambda file: file.suffix == ".hea", _read, parts_of)
