"""The cache, on a tiny function: compiling the whole model again would take too long."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from core.circulation import compiling, model

PROBE = """
from core.circulation.compiling import entry_point

@entry_point("f8(f8)")
def double(value):
    return 2 * value

print(double(2.0), len(double.stats.cache_hits))
"""


def run_probe(folder, home):
    """Its result, and whether it came from the cache."""
    environment = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    environment |= {"XDG_CACHE_HOME": str(home), "PYTHONPATH": str(Path(__file__).parents[3])}
    command = [sys.executable, str(folder / "probe.py")]
    return subprocess.run(command, env=environment, capture_output=True, check=True).stdout.split()


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a test move the user's cache")
def test_an_unwritable_install_caches_with_the_user_and_survives_a_bad_cache(tmp_path):
    (tmp_path / "probe.py").write_text(PROBE)
    # A file in the folder's place stops even the superuser, as permissions would not.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    home = tmp_path / "home"
    assert run_probe(tmp_path, home) == [b"4.0", b"0"]
    assert run_probe(tmp_path, home) == [b"4.0", b"1"]
    next(home.rglob("*.nbc")).write_bytes(b"")
    assert run_probe(tmp_path, home) == [b"4.0", b"0"]
    assert run_probe(tmp_path, blocked) == [b"4.0", b"0"]


def test_the_cache_is_named_after_every_compiled_module():
    folder = Path(compiling.__file__).parent
    compiled = {path.stem for path in folder.glob("*.py") if b"@compiled" in path.read_bytes()}
    assert "vessels" in compiled
    assert compiled <= set(compiling.COMPILED_MODULES)


def test_the_model_runs_without_the_gil():
    assert model._run.targetoptions["nogil"]
