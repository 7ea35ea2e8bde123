"""The reference tables in `resources`, each of which states its source and status."""

import json
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def table(name: str) -> dict[str, Any]:
    return json.loads(files("resources").joinpath(f"{name}.json").read_text(encoding="utf-8"))
