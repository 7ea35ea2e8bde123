"""Imports go from clinician_app to device to core, and nothing reaches for the network."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
QT = {"PySide6", "pyqtgraph", "shiboken6"}
NETWORK = {"aiohttp", "http", "requests", "urllib"}
FORBIDDEN = {
    "upstroke": {"clinician_app", "serial", *QT},
    "resources": {"upstroke", "core", "device", "clinician_app", "serial", *QT},
    "core": {"upstroke", "device", "clinician_app", "serial", "socket", *QT},
    "device": {"upstroke", "clinician_app", *QT},
    "clinician_app": {"upstroke", "serial", "socket"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.split(".")[0]


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_point_one_way(package):
    files = list((ROOT / package).rglob("*.py"))
    forbidden = FORBIDDEN[package] | NETWORK | {"tests"}
    assert files
    assert [(path, name) for path in files for name in imported(path) if name in forbidden] == []
