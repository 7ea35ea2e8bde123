"""The formats that can be read. To add one, write its module and give it a line here."""

from core.formats.acqknowledge.graph import ACQKNOWLEDGE_GRAPH
from core.formats.acqknowledge.text import ACQKNOWLEDGE_TEXT
from core.formats.arrays.matlab import MATLAB
from core.formats.arrays.npz import NPZ
from core.formats.dicom import DICOM_WAVEFORM
from core.formats.edf.reader import EDF
from core.formats.finapres import FINAPRES_NOVA
from core.formats.labchart.text import LABCHART_TEXT
from core.formats.labview.lvm import LABVIEW_TEXT
from core.formats.labview.tdms import TDMS
from core.formats.opensignals.hdf5 import HDF5
from core.formats.opensignals.text import OPENSIGNALS_TEXT
from core.formats.part import UNFINISHED_RECORDING
from core.formats.table.delimited import TEXT_TABLE
from core.formats.table.spreadsheet import WORKBOOK
from core.formats.wfdb.reader import WFDB
from core.formats.xdf import XDF

# Asked in this order. The content decides where it can, since files get renamed.
FILE_FORMATS = (
    WFDB,
    NPZ,
    WORKBOOK,
    TDMS,
    XDF,
    DICOM_WAVEFORM,
    MATLAB,
    HDF5,
    EDF,
    UNFINISHED_RECORDING,
    ACQKNOWLEDGE_GRAPH,
    # Text from here on: asking for a file's text refuses one that is binary.
    LABCHART_TEXT,
    ACQKNOWLEDGE_TEXT,
    LABVIEW_TEXT,
    OPENSIGNALS_TEXT,
    FINAPRES_NOVA,
    TEXT_TABLE,  # takes whatever is left
)

SUFFIXES = tuple(sorted({suffix for each in FILE_FORMATS for suffix in each.suffixes}))
