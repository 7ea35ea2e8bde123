"""Analyses many files in order. One that fails gives its error, and the rest go on."""

from collections.abc import Generator, Sequence
from functools import partial
from typing import Any

from clinician_app.cli.inputs import Inputs
from core.errors import InputError
from core.results.as_json import error_json
from core.support.parallel import map_in_order

Result = dict[str, Any]


def analyze_all(
    groups: Sequence[Sequence[str]], inputs: Inputs, jobs: int | None
) -> Generator[Result, None, None]:
    """One result for each group of files: a single file, or several sites taken in turn."""
    return map_in_order(partial(_analyze, inputs=inputs), groups, jobs)


def _analyze(files: Sequence[str], inputs: Inputs) -> Result:
    name = " + ".join(files)
    try:
        return inputs.analyze(files).to_json() | {"file": name}
    except (InputError, OSError) as error:
        return error_json(name, str(error))
    except Exception as error:  # one file must never cost the rest of a batch
        return error_json(name, f"Upstroke failed on this file ({type(error).__name__}: {error}).")
