"""Files that people do try to open and that we do not read, each with the way that works."""

from core.errors import InputError
from core.formats.format import OpenedFile

_LABCHART = (
    "It is LabChart's own file, which only LabChart can open. There, choose File > Export and "
    "save it as LabChart Text or MATLAB."
)
_VITAL = (
    "It is a VitalDB Vital Recorder file. Open it in Vital Recorder and export it as EDF, or as "
    "CSV at the waveforms' own interval."
)
_NOVA = "It is a Finapres NOVA's own file. Open it in NOVAScope and export its raw data as CSV."
ADVICE_BY_SUFFIX = {
    ".adicht": _LABCHART,
    ".adidat": _LABCHART,
    ".adibin": _LABCHART,
    ".vital": _VITAL,
    ".nsc": _NOVA,
}
ADVICE_BY_SIGNATURE = {
    b"CFWB": _LABCHART,
    b"VITA\x03\0\0\0": _VITAL,
    b"\xd0\xcf\x11\xe0": "It is an old .xls workbook, or has a password. Save it as xlsx or CSV.",
    b"\x1f\x8b": "It is compressed with gzip. Unpack it first.",
    b"\x93NUMPY": "It is one bare NumPy array. Save it by name with numpy.savez, as a .npz file.",
    b"%PDF": "It is a PDF, which holds no samples. Open the recording that it was made from.",
}
# A folder lists these too, so that a batch says why it cannot read them.
UNREADABLE_SUFFIXES = (*ADVICE_BY_SUFFIX, ".dat", ".xls")


def refuse_unreadable(file: OpenedFile) -> None:
    if file.suffix in ADVICE_BY_SUFFIX:
        raise InputError(ADVICE_BY_SUFFIX[file.suffix])
    for signature, advice in ADVICE_BY_SIGNATURE.items():
        if file.start.startswith(signature):
            raise InputError(advice)
