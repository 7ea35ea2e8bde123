"""MATLAB files of any version, LabChart's and AcqKnowledge's exports among them."""

from core.formats.arrays.hdf5 import is_hdf5, read_hdf5_variables
from core.formats.arrays.matfile import read_variables
from core.formats.arrays.signals import signals_in
from core.formats.format import Format, OpenedFile
from core.formats.labchart.matlab import is_labchart, labchart_blocks
from core.formats.source import Source


def _recognises(file: OpenedFile) -> bool:
    """Level 4 has no signature."""
    is_binary_mat = file.suffix == ".mat" and b"\0" in file.start
    return file.start.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or is_binary_mat


def _read(file: OpenedFile) -> list[Source]:
    is_version_7_3 = file.start.startswith(b"MATLAB 7.3") or is_hdf5(file)
    variables = read_hdf5_variables(file.path) if is_version_7_3 else read_variables(file.path)
    return labchart_blocks(variables) if is_labchart(variables) else [signals_in(variables)]


MATLAB = Format((".mat",), _recognises, _read)
