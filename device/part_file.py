"""Keeping a recording on disk while it is made, so that a crash or a full disk loses little."""

import itertools
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from core.errors import InputError
from core.exports.edf.writer import write_edf
from core.formats import read_recording
from core.formats.limits import MAX_SAMPLES
from core.formats.part import PART_SIGNATURE, PART_SUFFIX, description_block, samples_block
from core.inputs.recording import Recording
from core.support.files import check_writable
from device.acquisition import Acquisition
from device.layout import Layout

DISK_BYTES_PER_VALUE = 8  # 4 in the part, and up to 4 in the EDF file beside it


class PartFile:
    """A file beside `output` that grows with the stream, until `finish` turns it into EDF+.

    Entering raises InputError for whatever would stop the saving, as a recording cannot be made
    again. A part that holds samples is removed only once they are safe in an EDF file.
    """

    def __init__(self, output: Path, *, overwrite: bool) -> None:
        self._output = output
        self._overwrite = overwrite
        self._outline: Recording | None = None  # the channels, without their samples
        self._description = b""
        self.path = unused_name(output.with_suffix(PART_SUFFIX))
        self.sample_count = 0

    def __enter__(self) -> Self:
        check_writable(self._output, overwrite=self._overwrite)
        _check_replaceable(self._output)
        try:
            # Only writing tells: on Windows, every folder claims to be writable.
            self._file = open(self.path, "xb", buffering=0, opener=_for_owner_only)
        except OSError as error:
            raise InputError(f"Cannot write {self._output}: {_cause(error)}.") from error
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._file.close()
            if not self.sample_count:
                self.path.unlink()

    def check_room(self, layout: Layout, samples: int) -> None:
        width = len(layout.channels)
        if samples * width > MAX_SAMPLES:
            raise InputError(
                f"{width} channels at {layout.rate_hz:g} Hz can be recorded for at most "
                f"{MAX_SAMPLES // width // layout.rate_hz:.0f} s at a time."
            )
        needed = samples * width * DISK_BYTES_PER_VALUE
        free = shutil.disk_usage(self.path.parent).free
        if needed > free:
            raise InputError(
                f"Cannot write {self._output}: it needs {needed / 1e6:.1f} MB, and the disk has "
                f"{free / 1e6:.1f} MB free."
            )

    def append(self, acquisition: Acquisition, stop: int) -> None:
        """Save the samples up to `stop`. After an InputError, those before are still there."""
        if stop <= self.sample_count:
            return
        data = b""
        if self._outline is None:
            self._outline = acquisition.recording(0, 0)
            data = PART_SIGNATURE
        notes = acquisition.notes(0, stop)
        in_doubt = acquisition.status.warning is not None
        description = description_block(replace(self._outline, notes=notes, rate_in_doubt=in_doubt))
        if description != self._description:
            data += description
        data += samples_block(acquisition.read(self.sample_count, stop))
        try:
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(f"Cannot write {self.path}: {_cause(error)}.") from error
        self._description = description
        self.sample_count = stop

    def finish(self, prepare: Callable[[Recording], Recording] | None = None) -> Recording:
        """Raises InputError, which says where the samples are, if `output` cannot be written."""
        self._file.close()
        kept_in = self.path
        try:
            recording = read_recording(self.path)
            if prepare is not None:
                recording = prepare(recording)
            try:
                write_edf(self._output, recording, overwrite=self._overwrite)
            except InputError:
                spare = unused_name(self._output, first_number=2)
                write_edf(spare, recording)
                kept_in = spare
                self._remove()
                raise
        except (InputError, MemoryError) as error:
            cause = str(error) or "There is not enough free memory."
            raise InputError(
                f"{cause} The recording is kept in {kept_in}, which Upstroke opens."
            ) from error
        self._remove()
        return recording

    def _remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()


def _check_replaceable(path: Path) -> None:
    """Windows replaces no file that is open elsewhere or read-only, and renames none that is
    open, even to its own name."""
    if not path.exists():
        return
    try:
        os.rename(path, path)
        if sys.platform == "win32":
            path.open("rb+").close()
    except OSError as error:
        raise InputError(
            f"Cannot replace {path}: {_cause(error)}. Close the program that has it open, or "
            "choose another name."
        ) from error


def unused_name(path: Path, first_number: int = 1) -> Path:
    """The first of `name`, `name-2`, `name-3` and so on that nothing has."""
    for number in itertools.count(first_number):
        candidate = path if number == 1 else path.with_stem(f"{path.stem}-{number}")
        if not os.path.lexists(candidate):
            break
    return candidate


def _for_owner_only(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _cause(error: OSError) -> str:
    return str(error.strerror or error)
