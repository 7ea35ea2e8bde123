"""Guards around the libraries that decode a format for us."""

import logging
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.support.arrays import Floats

INFLATED_AT_ONCE_BYTES = 1 << 22
FIRST_REAL_YEAR = 1971  # programs write the start of their epoch when they know no date


@contextmanager
def decoding_with(logger_name: str, damaged: str) -> Iterator[None]:
    """Keeps a library's log off the terminal, and words whatever it raises as `damaged`.

    Nothing inside may report progress, since a cancellation would pass for damage.
    """
    logger = logging.getLogger(logger_name)
    loggers = [logger, *_children(logger)]
    levels = [each.level for each in loggers]
    try:
        for each in loggers:
            each.setLevel(logging.CRITICAL + 1)
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # they raise every kind, plain Exception among them
        raise InputError(damaged) from error
    finally:
        for each, level in zip(loggers, levels, strict=True):
            each.setLevel(level)


def check_inflated_size(packed: bytes, most_bytes: int, *, raw: bool = False) -> None:
    """For a library that would unpack a stream whole. `raw` is deflate without zlib's header."""
    stream = zlib.decompressobj(-zlib.MAX_WBITS if raw else zlib.MAX_WBITS)
    size = 0
    while packed and not stream.eof:
        size += len(stream.decompress(packed, INFLATED_AT_ONCE_BYTES))
        packed = stream.unconsumed_tail
        if size > most_bytes:
            raise InputError(f"It would unpack to over {most_bytes:,} bytes, more than it may.")


def as_samples(values: NDArray[Any]) -> Floats:
    """Any real numbers as floats, with a gap for each that is not finite."""
    with np.errstate(invalid="ignore", over="ignore"):  # a signalling NaN is a gap like any other
        samples = values.astype(float)
        samples[~np.isfinite(samples)] = np.nan
    return samples


def local_time(moment: datetime | None) -> datetime | None:
    """A moment in UTC or with its own offset, as this computer's clock would have shown it."""
    if moment is not None and moment.year >= FIRST_REAL_YEAR:
        with suppress(OSError, OverflowError, ValueError):
            return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone().replace(tzinfo=None)
    return None


def _children(logger: logging.Logger) -> list[logging.Logger]:
    """Some libraries give each of their modules' loggers a level of its own."""
    known = list(logging.root.manager.loggerDict)
    return [logging.getLogger(name) for name in known if name.startswith(f"{logger.name}.")]
