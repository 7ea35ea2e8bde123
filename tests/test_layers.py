"""Imports go from clinician_app to device to core, and nothing reaches for the network."""

import ast
import graphlib
from collections import Counter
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


def sources(*packages):
    for package in packages:
        for path in (ROOT / package).rglob("*.py"):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            yield name.removesuffix(".__init__"), ast.parse(path.read_text(encoding="utf-8"))


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and for type checking count too."""
    trees = dict(sources("core", "device", "clinician_app"))
    needs = {name: set() for name in trees}
    for name, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module in trees:
                for alias in node.names:
                    member = f"{node.module}.{alias.name}"
                    needs[name].add(member if member in trees else node.module)
    order = graphlib.TopologicalSorter(needs).static_order()  # raises, naming the circle
    assert set(order) == set(trees)


def test_no_two_classes_in_core_share_a_name():
    names = Counter(
        node.name
        for _, tree in sources("core")
        for node in tree.body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
