"""Checks what Qt needs from Linux before loading it, since Qt aborts when any is missing."""

import ctypes
import os
import sys
from collections.abc import Mapping
from pathlib import Path

from core.errors import InputError

INSTALLERS = (
    "Debian, Ubuntu: sudo apt install",
    "Fedora:         sudo dnf install",
    "Arch:           sudo pacman -S",
)
# Each library's package, in the order of INSTALLERS.
DRAWING = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libX11", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
}
X11 = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", *["xcb-util-renderutil"] * 2),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
}
WITHOUT_A_DISPLAY = (
    "Run it on a desktop, or over 'ssh -X'. The other commands need no display: try "
    "'python run.py demo' or 'upstroke demo'."
)


def require_qt(*, window: bool) -> None:
    """Raise InputError with the remedy unless Qt can draw and, with `window`, open one."""
    if sys.platform != "linux":
        return
    on_x11 = window and _platform() == "xcb"
    if on_x11 and not os.environ.get("DISPLAY"):
        raise InputError(f"There is no display to open the window on. {WITHOUT_A_DISPLAY}")
    _require(DRAWING | X11 if on_x11 else DRAWING)
    if on_x11 and not _x_server_answers():
        raise InputError(
            f"The display {os.environ['DISPLAY']} does not answer. {WITHOUT_A_DISPLAY}"
        )


def _platform() -> str:
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen.split(":")[0]
    wayland = os.environ.get("WAYLAND_DISPLAY")
    running = wayland and Path(os.environ.get("XDG_RUNTIME_DIR", ""), wayland).exists()
    return "wayland" if running else "xcb"


def _require(libraries: Mapping[str, tuple[str, ...]]) -> None:
    missing = [packages for name, packages in libraries.items() if not _loads(name)]
    if missing:
        remedies = (
            f"  {installer} {' '.join(dict.fromkeys(packages))}"
            for installer, packages in zip(INSTALLERS, zip(*missing, strict=True), strict=True)
        )
        raise InputError("\n".join(["Qt needs system libraries that are missing.", *remedies]))


def _loads(name: str) -> bool:
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # A sound connection stays open: a server resets when its last client leaves.
    return not xcb.xcb_connection_has_error(connection)


if __name__ == "__main__":  # run.py asks before the tests, which need Qt but no display
    try:
        require_qt(window=False)
    except InputError as error:
        sys.exit(str(error))
