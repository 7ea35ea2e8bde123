"""HDF5 files, which h5py decodes: MATLAB v7.3, OpenSignals, and plain named arrays.

Links and datasets that lead to other files are never followed.
"""

import math
import mmap
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.formats.arrays.variables import (
    LONGEST_TEXT_ARRAY,
    MOST_ARRAYS,
    MOST_NESTING,
    Name,
    Variables,
    add_array,
    as_text,
)
from core.formats.format import OpenedFile
from core.formats.library import decoding_with
from core.formats.limits import check_samples

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
MATLAB_PREAMBLE_BYTES = 512
HEAP_SIGNATURE = b"GCOL\x01\0\0\0"
HEAP_ENTRY = struct.Struct("<H6xQ")  # a number and a size. The heap's head is laid out alike
DAMAGED_HDF5 = "It is a damaged HDF5 or MATLAB v7.3 file. Copy it again."


def is_hdf5(file: OpenedFile) -> bool:
    return any(file.start.startswith(HDF5_SIGNATURE, at) for at in (0, MATLAB_PREAMBLE_BYTES))


class Hdf5File:
    """Reads datasets while it keeps count of their sizes."""

    def __init__(self, root: Any) -> None:
        self.root = root
        self._values = 0
        self._nodes = 0

    def children(self, group: Any) -> dict[str, Any]:
        import h5py

        self.count_nodes(len(group))
        keys = [key for key in group if isinstance(group.get(key, getlink=True), h5py.HardLink)]
        return {key: group[key] for key in keys}

    def count_nodes(self, count: int) -> None:
        self._nodes += count
        if self._nodes > MOST_ARRAYS:
            raise InputError(f"It holds over {MOST_ARRAYS:,} arrays. Save only the signals.")

    def read(self, dataset: Any) -> NDArray[Any]:
        if dataset.external or dataset.is_virtual:
            raise InputError("It keeps its samples in other files. Save it as one file.")
        if dataset.shape is None:
            return np.zeros(0)
        values_an_item = math.ceil(dataset.dtype.itemsize / 8)
        self._values += dataset.size * values_an_item
        check_samples(max(self._values, math.prod(dataset.chunks or ()) * values_an_item))
        return np.asarray(dataset[()])


@contextmanager
def open_hdf5(path: Path) -> Iterator[Hdf5File]:
    import h5py

    # From a stream, HDF5 takes no lock, which a share or the recorder itself might refuse.
    with path.open("rb") as stream, decoding_with("h5py", DAMAGED_HDF5):
        _check_heaps(stream)
        with h5py.File(stream) as root:
            yield Hdf5File(root)


def _check_heaps(stream: BinaryIO) -> None:
    """Text lies in heaps. On one whose entry has no size, HDF5 loops for ever, past cancelling."""
    with mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
        start = content.find(HEAP_SIGNATURE)
        while start >= 0:
            end = start + HEAP_ENTRY.unpack_from(content, start)[1]
            at = start + HEAP_ENTRY.size
            while at + HEAP_ENTRY.size <= end:
                number, size = HEAP_ENTRY.unpack_from(content, at)
                if number:  # entry 0 is the free space, whose size includes its head
                    size = HEAP_ENTRY.size + 8 * math.ceil(size / 8)
                if not 0 < size <= end - at:
                    raise InputError(DAMAGED_HDF5)
                at += size
            start = content.find(HEAP_SIGNATURE, at)


def is_group(node: Any) -> bool:
    return hasattr(node, "keys")


def read_hdf5_variables(path: Path) -> Variables:
    with open_hdf5(path) as file:
        return variables_in(file)


def variables_in(file: Hdf5File) -> Variables:
    """Every dataset. An attribute `fs` of the dataset `ecg` becomes `ecg_fs`."""
    variables: Variables = {}
    _add(file, variables, (), file.root)
    return variables


def _add(file: Hdf5File, variables: Variables, name: Name, node: Any) -> None:
    if len(name) > MOST_NESTING or "MATLAB_empty" in node.attrs or "MATLAB_sparse" in node.attrs:
        return
    if is_group(node):
        for key, child in file.children(node).items():
            if not key.startswith("#"):  # MATLAB's own bookkeeping
                _add(file, variables, (*name, key), child)
    elif "MATLAB_class" in node.attrs:
        _add_matlab(file, variables, name, node)
    elif hasattr(node, "shape") and node.dtype.metadata and "ref" in node.dtype.metadata:
        file.count_nodes(node.size)  # one field of a MATLAB array of structs
        for count, reference in enumerate(file.read(node).ravel(), 1):
            _add(file, variables, (*name[:-1], str(count), name[-1]), file.root[reference])
    elif hasattr(node, "shape"):
        add_array(variables, name, file.read(node))
    for key in node.attrs:
        if not key.startswith("MATLAB_"):
            beside = (*name, key) if is_group(node) else (*name[:-1], f"{name[-1]}_{key}")
            attribute = np.asarray(node.attrs[key])
            if attribute.dtype.kind not in "iuf" or attribute.size == 1:  # never a signal
                add_array(variables, beside, attribute)


def _add_matlab(file: Hdf5File, variables: Variables, name: Name, dataset: Any) -> None:
    """MATLAB stores each array transposed, text as UTF-16 and a cell as references."""
    kind = as_text(dataset.attrs["MATLAB_class"])
    if "MATLAB_object_decode" in dataset.attrs:
        return  # a table, a string or another object
    array = file.read(dataset).T
    if kind == "char":
        if array.size <= LONGEST_TEXT_ARRAY:
            rows = np.atleast_2d(array).astype("<u2")
            variables[name] = [
                r.tobytes().decode("utf-16-le", "replace").strip("\0 ") for r in rows
            ]
    elif kind == "cell":
        file.count_nodes(array.size)
        texts = []
        for count, reference in enumerate(array.ravel(order="F"), 1):
            inner = (*name, str(count))
            _add(file, variables, inner, file.root[reference])
            text = variables.get(inner, [""])
            if isinstance(text, list):
                variables.pop(inner, None)
                texts.append(text[0] if text else "")
        variables[name] = texts
    elif not array.dtype.names:  # complex numbers have two fields
        add_array(variables, name, array)
