"""`upstroke study`: a study's statistics from a table, a folder of recordings or the records."""

import argparse
import json
import sys
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from clinician_app.cli import flags
from clinician_app.cli.study_sources import add_source_flags, study_data
from clinician_app.study import contents, wording
from clinician_app.study.section import Section
from clinician_app.wording import SIMULATED
from core.errors import InputError
from core.exports.study import write_study_table
from core.formats.names import folded
from core.reasons import reason_json
from core.reasons.study import NO_OTHER_METHODS
from core.results.as_json import SCHEMA
from core.study import findings
from core.study.data import AORTIC_PWV, OWN_DEVICE, Quantity, StudyData, quantity_named
from core.support.files import atomic_write

STUDY_ACTIONS = {
    "repeatability": "within-subject SD, CV, repeatability coefficient, ICC, sources of variance",
    "methods": "beat-to-beat SD of PWV by segment and foot method",
    "agreement": "Bland-Altman limits and the ARTERY grade against another instrument",
    "groups": "differences between groups and visits, adjusted for age, pressure and rate",
    "report": "write all of these as a PDF",
    "table": "write one anonymised CSV table with every result",
}
WRITTEN_SUFFIXES = {"report": ".pdf", "table": ".csv"}
NOTE_COLUMNS = 96


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    for name, purpose in STUDY_ACTIONS.items():
        action = actions.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        action.set_defaults(quantity=AORTIC_PWV.column, device=None)
        if name in WRITTEN_SUFFIXES:
            action.add_argument("--output", type=flags.file_path, required=True, metavar="FILE")
            flags.add_overwrite_flag(action)
        else:
            action.add_argument("--json", action="store_true", help="print one JSON object")
        if name == "agreement":
            action.add_argument(
                "--reference", required=True, metavar="DEVICE", help="the instrument to subtract"
            )
        if name in ("repeatability", "agreement", "groups"):
            action.add_argument("--device", help="whose readings to judge, if there are several")
        action.add_argument(
            "--quantity",
            metavar="COLUMN",
            help=f"the result to study, or that a table's values are; default {AORTIC_PWV.column}",
        )
        add_source_flags(action)


def run(options: argparse.Namespace) -> int:
    quantity = quantity_named(options.quantity or AORTIC_PWV.column)
    if options.action in WRITTEN_SUFFIXES:
        flags.check_suffix(options.output, WRITTEN_SUFFIXES[options.action], "The output")
        sources = [path for path in (options.source, options.subjects, options.readings) if path]
        flags.check_output(options.output, options, *sources)
    data, failures = study_data(options, quantity, options.action in ("methods", "report"))
    if options.action in WRITTEN_SUFFIXES:
        _write(data, options)
    else:
        fields, sections = _answer(data, quantity, options)
        if options.json:
            head = {"schema": SCHEMA, "study": data.name, "simulated": data.simulated}
            print(json.dumps({**head, **fields, "notes": list(data.notes)}, allow_nan=False))
        else:
            print("\n".join(line.rstrip() for line in _readable(data, sections)))
    return 1 if failures else 0


def _answer(
    data: StudyData, quantity: Quantity, options: argparse.Namespace
) -> tuple[dict[str, Any], list[Section]]:
    if options.action == "methods":
        return _methods(data)
    if options.action == "agreement":
        reference = _device_named(data, quantity, options.reference)
        device = _judged_device(data, quantity, options.device, reference)
        compared = findings.find_agreement(data, quantity, reference, device)
        fields = {"quantity": quantity.column, **compared.to_json()}
        return fields, wording.agreement_sections(compared)
    device = _judged_device(data, quantity, options.device)
    if options.action == "groups":
        contrasts = findings.find_contrasts(data, quantity, device)
        fields = {"quantity": quantity.column, **contrasts.to_json()}
        return fields, wording.contrast_sections(contrasts)
    return _repeatability(data, quantity, device, options)


def _repeatability(
    data: StudyData, quantity: Quantity, device: str, options: argparse.Namespace
) -> tuple[dict[str, Any], list[Section]]:
    """Unless one result was asked for, the other segments follow the aortic one."""
    quantities = [quantity]
    if options.quantity in (None, AORTIC_PWV.column) and device == OWN_DEVICE:
        quantities += [each for each in contents.measured(data) if each != quantity]
    found = [findings.find_repeatability(data, each, device) for each in quantities]
    fields = {"quantity": quantity.column, **found[0].to_json()}
    fields["segments"] = {
        each.quantity.segment: each.to_json() for each in found if each.quantity.segment
    }
    return fields, [section for each in found for section in wording.repeatability_sections(each)]


def _methods(data: StudyData) -> tuple[dict[str, Any], list[Section]]:
    found = findings.find_steadiness(data)
    segments = {
        segment: {row.method: row.to_json() for row in rows} for segment, rows in found.items()
    }
    reason = None if found else NO_OTHER_METHODS
    fields = {"method": data.method or None, "segments": segments, **reason_json(reason)}
    return fields, wording.steadiness_sections(found, data.method)


def _device_named(data: StudyData, quantity: Quantity, name: str) -> str:
    devices = data.devices(quantity)
    for device in devices:
        if folded(device) == folded(name):
            return device
    listed = ", ".join(devices) or "none"
    raise InputError(f"There are no readings of the device '{name}'. The devices are: {listed}.")


def _judged_device(
    data: StudyData, quantity: Quantity, name: str | None, reference: str | None = None
) -> str:
    """Readings of different instruments are never pooled."""
    if name is not None:
        device = _device_named(data, quantity, name)
        if device == reference:
            raise InputError("--device and --reference name the same instrument.")
        return device
    others = [device for device in data.devices(quantity) if device != reference]
    if len(others) == 1:
        return others[0]
    if not others and reference is not None:
        raise InputError(f"All readings are of {reference}. Agreement needs a second 'device'.")
    if not others or OWN_DEVICE in others:
        return OWN_DEVICE
    raise InputError(f"There are readings of {', '.join(others)}. Choose one with --device.")


def _write(data: StudyData, options: argparse.Namespace) -> None:
    if options.action == "table":
        write_study_table(options.output, data, overwrite=options.overwrite)
    else:
        from clinician_app.preflight import require_qt

        require_qt(window=False)
        from clinician_app.study.document import StudyReport

        sections = [section for topic in contents.TOPICS.values() for section in topic(data)]
        pdf = StudyReport(data, sections).pdf()
        with atomic_write(options.output, overwrite=options.overwrite) as scratch:
            scratch.write_bytes(pdf)
    print(f"Wrote {options.output}", file=sys.stderr)


def _readable(data: StudyData, sections: Sequence[Section]) -> Iterator[str]:
    yield data.name
    if data.simulated:
        yield SIMULATED.upper()
    yield from _wrapped(wording.overview(data))
    for section in sections:
        yield f"\n{section.title}"
        table = [section.headers, *section.rows] if section.rows else []
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        for name, *cells in table:
            rest = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
            yield "  " + "  ".join([name.ljust(widths[0]), *rest])
        yield from _wrapped(section.notes)


def _wrapped(notes: Sequence[str]) -> Iterator[str]:
    for note in notes:
        yield from textwrap.wrap(note, NOTE_COLUMNS, initial_indent="  ", subsequent_indent="  ")
