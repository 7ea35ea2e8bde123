"""What a format's module offers to the registry."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from core.formats.source import Source
from core.formats.text import TextFile

SIGNATURE_BYTES = 1024  # every binary signature lies within these


@dataclass(frozen=True)
class OpenedFile:
    """A file that is not empty, with its first bytes for the formats to know it by."""

    path: Path
    start: bytes

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def text(self) -> TextFile:
        return TextFile(self.path)


@dataclass(frozen=True)
class Format:
    """`read` gives a file's blocks: one, unless the recorder was stopped and started again.

    `suffixes` are the ones that a folder's listing and the file dialog offer. Of a folder's files
    with those suffixes, `passed_over` picks the names that are not recordings of their own.
    """

    suffixes: tuple[str, ...]
    recognises: Callable[[OpenedFile], bool]
    read: Callable[[OpenedFile], Sequence[Source]]
    passed_over: Callable[[list[Path]], Iterable[str]] | None = None
