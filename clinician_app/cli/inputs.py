"""From a command's file names and flags to its analyses."""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from clinician_app.cli import flags
from core.analysis import Analysis, analyze
from core.errors import InputError
from core.exports.summary import is_summary
from core.formats import files_matching, read_recording, read_saved_analysis, recordings_in
from core.formats.entries.subjects import SubjectTable, read_subjects
from core.inputs.corrections import without_feet
from core.inputs.in_turn import join_in_turn, with_site
from core.inputs.recording import SEGMENTS, Recording
from core.inputs.subject import Subject


class Inputs:
    """The files that were named, with each folder's recordings in its place, and their subjects.

    A folder without recordings stays in `files`, and fails in its turn as a bad file does.
    """

    def __init__(
        self, names: Sequence[str], options: argparse.Namespace, table: SubjectTable | None = None
    ) -> None:
        """`table` stands in for `--subjects`, once that has been read."""
        self._options = options
        self._from_flags = flags.subject_from(options)
        names = [
            found for name in names for found in list(map(str, files_matching(name))) or [name]
        ]
        self.files = [file for name in names for file in _files_of(name, options.subjects)]
        _check_sites(options, self.files)
        self._table = table
        if table is None and options.subjects is not None:
            self._table = read_subjects(options.subjects, among=self.files)
            for note in self._table.notes:
                print(f"upstroke: {note}", file=sys.stderr)

    def analyze(self, files: Sequence[str]) -> Analysis:
        """One analysis: of a single file, or of several that hold sites taken in turn."""
        for folder in filter(Path.is_dir, map(Path, files)):
            recordings_in(folder)  # raises when the cause is that it cannot be listed
            raise InputError(f"The folder {folder} holds no recordings.")
        subject = self.subject_of(files)
        paths = [Path(file) for file in files]
        if getattr(self._options, "in_turn", False):
            analysis = _analyze_in_turn(paths, self._options, subject)
        else:
            analysis = analyze_file(paths[0], self._options, subject)
        return _warned(analysis, *self.doubts(files))

    def subject_of(self, files: Sequence[str]) -> Subject:
        """These files' rows of `--subjects`, with the flags for what they leave out."""
        stated: dict[str, Any] = {}
        for file in files:
            row = None if self._table is None else self._table.find(file)
            for name, value in _stated(row or Subject()).items():
                if stated.setdefault(name, value) != value:
                    raise InputError(
                        f"Sites in turn are one person's, but the subjects table gives {name} as "
                        f"both {stated[name]} and {value}. Keep one."
                    )
        return _with(self._from_flags, stated)

    def doubts(self, files: Sequence[str]) -> Iterator[str]:
        """Why the subject's values may not be the ones that the user meant."""
        if self._table is None:
            return
        if all(self._table.find(file) is None for file in files):
            yield "The subjects table has no row for this file."
        yield from filter(None, map(self._table.doubt, files))


def analyze_file(path: Path, options: argparse.Namespace, subject: Subject) -> Analysis:
    """An EDF+ file that we exported carries its own analysis, which the flags may override."""
    recording = _read(path, options, options.channel)
    saved = read_saved_analysis(path)
    if saved is None:
        return analyze(recording, subject, flags.settings_from(options))
    subject = _with(saved.subject, _stated(subject))
    if not options.channel or _roles(recording) == _roles(read_recording(path)):
        settings = flags.settings_from(options, saved.settings)
        kept = saved.corrections
        same_feet = settings.method == saved.settings.method and options.profile is None
        if same_feet or without_feet(kept) == kept:
            return analyze(recording, subject, settings, kept)
        analysis = analyze(recording, subject, settings, without_feet(kept))
        flag = "--method changed" if options.profile is None else "--profile moves the signals"
        return _warned(analysis, f"The file's moved feet are not in use: {flag}.")
    # With other roles, the corrections and the polarity would land on other signals.
    settings = flags.settings_from(options, replace(saved.settings, ecg_polarity=None))
    analysis = analyze(recording, subject, settings)
    if not saved.corrections:
        return analysis
    return _warned(analysis, "The file's corrections are not in use: --channel changed its roles.")


def _analyze_in_turn(paths: list[Path], options: argparse.Namespace, subject: Subject) -> Analysis:
    if options.sites is None:
        parts = [_read(path, options, options.channel) for path in paths]
    else:
        pairs = zip(paths, options.sites, strict=True)
        parts = [_read_site(path, options, site) for path, site in pairs]
    recording = join_in_turn(parts)
    analysis = analyze(recording, subject, flags.settings_from(options))
    if not any(map(read_saved_analysis, paths)):
        return analysis
    return _warned(
        analysis, "Sites in turn do not use the subject or corrections that the files hold."
    )


def _files_of(name: str, subjects: Path | None) -> list[str]:
    with suppress(InputError, OSError):  # said when its turn comes
        if Path(name).is_dir():
            table = subjects.resolve() if subjects else None
            found = recordings_in(name)
            files = [str(p) for p in found if p.resolve() != table and not is_summary(p)]
            return files or [name]
    return [name]


def _check_sites(options: argparse.Namespace, files: Sequence[str]) -> None:
    sites = getattr(options, "sites", None)
    if sites is None:
        if flags.ANY_SITE in options.channel:
            raise InputError(f"--channel {flags.ANY_SITE}=NAME needs --in-turn and --sites.")
    elif not options.in_turn:
        raise InputError("--sites is for sites that were taken in turn. Add --in-turn.")
    elif len(sites) != len(files):
        raise InputError(
            f"--sites needs one site for each file, in order: {len(files)}, not {len(sites)}."
        )


def _read(path: Path, options: argparse.Namespace, channels: Mapping[str, str]) -> Recording:
    recording = read_recording(path, rate_hz=options.rate, channels=channels, block=options.block)
    if options.profile is None:
        return recording
    return options.profile.applied_to(recording)


def _read_site(path: Path, options: argparse.Namespace, site: str) -> Recording:
    """A profile's sensor stays with the input that it describes, whichever site that served."""
    channels = dict(options.channel)
    if flags.ANY_SITE in channels:
        # One sensor served every site, so the profile's entry for the first holds for all.
        first = options.sites[0]
        channels[first] = channels.pop(flags.ANY_SITE)
        alone = with_site(_read(path, options, channels), first)
        moved = [
            replace(each, role=site) if each.role == first else each for each in alone.channels
        ]
        return replace(alone, channels=tuple(moved))
    return with_site(_read(path, options, channels), site)


def _roles(recording: Recording) -> list[tuple[str, str | None]]:
    return [(channel.name, channel.role) for channel in recording.channels]


def _warned(analysis: Analysis, *warnings: str) -> Analysis:
    return replace(analysis, warnings=(*analysis.warnings, *warnings))


def _stated(subject: Subject) -> dict[str, Any]:
    """The values that a subject has, with each path under a name of its own."""
    values = {name: value for name, value in vars(subject).items() if value is not None}
    if subject.compliance_ml_per_mmhg is None:
        del values["compliance_from_reference"]
    paths_cm = values.pop("paths_cm")
    return values | {f"path_{segment}_cm": length for segment, length in paths_cm.items()}


def _with(base: Subject, stated: Mapping[str, Any]) -> Subject:
    values = dict(stated)
    paths_cm = dict(base.paths_cm)
    for segment in SEGMENTS:
        if (length := values.pop(f"path_{segment}_cm", None)) is not None:
            paths_cm[segment] = length
    return replace(base, paths_cm=paths_cm, **values)
