"""Compiling with numba, once for each version of the model's source."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILED_MODULES = ("brain", "compiling", "gravity", "layout", "model", "reflexes", "vessels")
# Without the GIL the window stays alive while a worker thread runs the model.
OPTIONS = {"nogil": True, "error_model": "numpy"}


def compiled(function: Function) -> Function:
    """For a part of the model, which is compiled into the entry point that calls it."""
    return cast(Function, numba.njit(forceinline=True, **OPTIONS)(function))


def entry_point(signature: str) -> Callable[[Function], Function]:
    """Compile now, or load the machine code that an earlier run left.

    numba keeps that beside the source or, where that folder is read-only, in the user's cache
    folder. With nowhere to write, or a damaged cache, each run compiles afresh.
    """

    def decorate(function: Function) -> Function:
        try:
            # numba notices changes to the entry point's own file only, and names the cache
            # after the function.
            function.__qualname__ += f"_{_source_digest()}"
            return cast(Function, numba.njit(signature, cache=True, **OPTIONS)(function))
        except (RuntimeError, OSError, EOFError, UnpicklingError):
            return cast(Function, numba.njit(signature, **OPTIONS)(function))

    return decorate


def _source_digest() -> str:
    sources = (Path(__file__).with_name(f"{name}.py").read_bytes() for name in COMPILED_MODULES)
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]
