"""NumPy's .npz archives. Nothing in them is ever unpickled."""

import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.formats.arrays.signals import signals_in
from core.formats.arrays.variables import MOST_ARRAYS, Variables, add_array
from core.formats.format import Format, OpenedFile
from core.formats.library import decoding_with
from core.formats.limits import check_samples
from core.formats.source import Source, quoted

DAMAGED_NPZ = "It is a damaged .npz archive. Save it again with numpy.savez."


def _recognises(file: OpenedFile) -> bool:
    """A zip archive gives the name of its first member from byte 30 on."""
    length = int.from_bytes(file.start[26:28], "little")
    return file.start.startswith(b"PK\x03\x04") and file.start[30:][:length].endswith(b".npy")


def _read(file: OpenedFile) -> list[Source]:
    variables: Variables = {}
    pickled = []
    values = 0
    with decoding_with("numpy", DAMAGED_NPZ), zipfile.ZipFile(file.path) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        if len(members) > MOST_ARRAYS:
            raise InputError(f"It holds over {MOST_ARRAYS:,} arrays. Save only the signals.")
        for member in members:
            name = member.removesuffix(".npy")
            with archive.open(member) as stream:
                shape, dtype = _read_header(stream)
                if dtype.hasobject:
                    pickled.append(quoted(name))
                    continue
                values += math.prod(shape) * max(math.ceil(dtype.itemsize / 8), 1)
                check_samples(values)
                stream.seek(0)
                array: NDArray[Any] = np.lib.format.read_array(stream, allow_pickle=False)
            add_array(variables, (name,), array)
    source = signals_in(variables)
    if pickled:
        return [source.noted(f"Python objects are not read: {', '.join(pickled)}.")]
    return [source]


def _read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    if min(shape, default=0) < 0:
        raise InputError(DAMAGED_NPZ)
    return shape, dtype


NPZ = Format((".npz",), _recognises, _read)
