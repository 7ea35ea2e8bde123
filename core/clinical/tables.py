"""The reference tables in `resources`, each of which states its source and status."""

import json
from functools import cache
from typing import Any


@cache
def table(name: str) -> dict[str, Any]:
    from importlib.resources import files  # brings zipfile, which the launch can do without

    return json.loads(files("resources").joinpath(f"{name}.json").read_text(encoding="utf-8"))
