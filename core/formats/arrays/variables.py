"""What a file of named arrays holds, whichever program wrote it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.formats.text import decode

# Real numbers in two dimensions or more, or one string for each row of text or each cell.
Value = NDArray[Any] | list[str]
Name = tuple[str, ...]  # a variable, then the fields that lead down to the value
Variables = dict[Name, Value]

MOST_ARRAYS = 10_000
MOST_NESTING = 6
LONGEST_TEXT_ARRAY = 100_000


def add_array(variables: Variables, name: Name, array: NDArray[Any]) -> None:
    """Adds numbers, times as seconds, text, or each field of a record. Passes over the rest."""
    kind = array.dtype.kind
    if array.dtype.names:
        for field in array.dtype.names:
            add_array(variables, (*name, field), array[field])
    elif kind in "iufb" and array.size:
        variables[name] = np.atleast_2d(array)
    elif kind in "mM" and array.size:
        variables[name] = np.atleast_2d((array - array.flat[0]) / np.timedelta64(1, "s"))
        variables[(*name[:-1], f"{name[-1]}_unit")] = ["s"]
    elif kind in "USO" and array.size <= LONGEST_TEXT_ARRAY:
        variables[name] = [as_text(item) for item in array.flat]


def as_text(item: object) -> str:
    return decode(item) if isinstance(item, bytes) else str(item)
