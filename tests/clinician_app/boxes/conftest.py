from tests.clinician_app.window.conftest import choose_file, desk
from tests.device.conftest import no_bootloader

__all__ = ["choose_file", "desk", "no_bootloader"]
