import gc
import os
import signal
import sys

import pytest
from hypothesis import settings

if sys.platform != "win32":  # there the offscreen platform has no fonts, and no display is needed
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """Keep every test away from the user's own records."""
    folder = tmp_path_factory.mktemp("data") / "upstroke"
    monkeypatch.setenv("UPSTROKE_DATA", str(folder))
    return folder


@pytest.fixture(autouse=True)
def gui_safety(request):
    """With Qt in use, collect garbage only between tests, as the product does only on its timer."""
    if "qtbot" not in request.fixturenames:
        yield
        return
    from clinician_app.theme import apply_theme

    request.getfixturevalue("qapp")
    apply_theme("light")
    gc.disable()
    yield
    gc.enable()
    gc.collect()
