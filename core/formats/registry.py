"""The formats that can be read. To add one, write its module and give it a line here."""

from core.formats.edf.reader import EDF
from core.formats.matlab.reader import MATLAB
from core.formats.opensignals import OPENSIGNALS_TEXT
from core.formats.table.delimited import TEXT_TABLE
from core.formats.table.spreadsheet import WORKBOOK
from core.formats.wfdb.reader import WFDB

# Asked in this order. The content decides where it can, since files get renamed.
FILE_FORMATS = (
    WFDB,
    WORKBOOK,
    MATLAB,
    EDF,
    OPENSIGNALS_TEXT,
    TEXT_TABLE,  # takes whatever is left
)

SUFFIXES = tuple(sorted({suffix for each in FILE_FORMATS for suffix in each.suffixes}))
