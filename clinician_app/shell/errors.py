"""An error that nothing caught becomes a dialog, and the work goes on."""

import sys
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtWidgets import QApplication, QWidget

from clinician_app.widgets import messages
from core.errors import InputError
from core.records import data_folder
from core.support.files import PRIVATE_FILE
from core.version import VERSION

UNEXPECTED = "Something went wrong"


def catch_errors() -> None:
    sys.excepthook = show_error
    with suppress(OSError):  # an earlier release made it readable by all
        _log_path().chmod(PRIVATE_FILE)


def show_error(
    kind: type[BaseException], error: BaseException, trace: TracebackType | None
) -> None:
    if isinstance(error, InputError):
        title = "That did not work"
        text = str(error)
    else:
        title = UNEXPECTED
        text = (
            "Upstroke met a fault of its own. Everything that was saved is safe, and you can go "
            f"on.\n\n{kind.__name__}: {error}\n\n{_log(kind, trace)}"
        )
    # A fault in a timer or in painting comes again and again; one dialog is enough.
    if not any(w.isVisible() and w.windowTitle() == title for w in QApplication.topLevelWidgets()):
        messages.tell(QApplication.activeWindow() or _any_window(), title, text)


def _any_window() -> QWidget | None:
    return next((each for each in QApplication.topLevelWidgets() if each.isVisible()), None)


def _log_path() -> Path:
    return data_folder() / "errors.log"


def _log(kind: type[BaseException], trace: TracebackType | None) -> str:
    """The error's own message may quote a patient, so only its kind and place are written."""
    places = (
        f"  {'/'.join(Path(frame.filename).parts[-3:])}:{frame.lineno} {frame.name}\n"
        for frame in traceback.extract_tb(trace)
    )
    entry = (
        f"{datetime.now():%Y-%m-%d %H:%M:%S} Upstroke {VERSION} {kind.__name__}\n{''.join(places)}"
    )
    path = _log_path()
    try:
        with path.open("a", encoding="utf-8") as log:
            path.chmod(PRIVATE_FILE)
            log.write(entry)
    except OSError:
        return entry
    return f"Where it happened is in {path}, without patient details."
