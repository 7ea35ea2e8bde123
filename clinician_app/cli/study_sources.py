"""Where `upstroke study` gets its data: a table, a folder of recordings or the records."""

import argparse
import sys
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from clinician_app.cli import flags
from clinician_app.cli.inputs import Inputs
from clinician_app.cli.records.signing_in import add_sign_in_flags, open_records
from core.errors import InputError
from core.formats.entries.study_table import read_study_table
from core.formats.entries.subjects import SubjectTable
from core.records.folder import check_not_records
from core.study import stored
from core.study.data import OWN_DEVICE, Quantity, StudyData
from core.study.folder import enrolment_of, read_folder
from core.study.recordings import StudyRecording, method_sds, study_recording
from core.study.statistics.values import numbered_visits
from core.support.parallel import map_in_order
from core.support.words import counted


def add_source_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        nargs="?",
        type=flags.file_path,
        metavar="TABLE|FOLDER",
        help="a table with the columns subject and value, or a folder with its subjects.csv",
    )
    parser.add_argument("--study", metavar="NAME", help="a study in the records, instead")
    parser.add_argument(
        "--readings",
        type=flags.file_path,
        metavar="TABLE",
        help="another instrument's readings to add: subject, device, value and visit",
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="processes; default: as many as pay")
    add_sign_in_flags(parser)
    flags.add_analysis_flags(parser)


def study_data(
    options: argparse.Namespace, quantity: Quantity, with_methods: bool
) -> tuple[StudyData, int]:
    """The data, and how many files could not be used. A table's values are of `quantity`."""
    if (options.source is None) == (options.study is None):
        raise InputError("Give a table or a folder, or else --study with a study's name.")
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {options.jobs}.")
    failures = 0
    if options.study is not None:
        data = _from_records(options, with_methods)
    elif options.source.is_dir():
        data, failures = _from_folder(options, with_methods)
    else:
        data = _with_table(StudyData(name=options.source.name), options.source, quantity)
    if options.readings is not None:
        data = _with_table(data, options.readings, quantity, needs_device=True)
    return data, failures


def _with_table(
    data: StudyData, path: Path, quantity: Quantity, *, needs_device: bool = False
) -> StudyData:
    table = read_study_table(path, quantity.own_table_headers)
    if needs_device and not any(value.device for value in table.values):
        raise InputError(f"{path.name} needs a column 'device', which names the instrument.")
    values = [replace(each, device=each.device or OWN_DEVICE) for each in table.values]
    entered = {**data.entered, quantity.column: (*data.entered.get(quantity.column, ()), *values)}
    return replace(
        data,
        entered=entered,
        simulated=data.simulated or table.simulated,
        notes=(*data.notes, *table.notes),
    )


def _from_records(options: argparse.Namespace, with_methods: bool) -> StudyData:
    output = getattr(options, "output", None)
    with open_records(options, read_only=output is None) as records:
        data = stored.stored_study(records, stored.study_named(records, options.study))
        if output is not None:
            check_not_records(output, records.path)
            records.audit.note("exported a study", detail=f"{data.name}, as {output.name}")
        return stored.with_methods(records, data) if with_methods else data


def _from_folder(options: argparse.Namespace, with_methods: bool) -> tuple[StudyData, int]:
    files, table = read_folder(options.source, options.subjects)
    method = flags.settings_from(options).method
    locked = argparse.Namespace(**vars(options) | {"method": method})
    work = partial(
        _summed_up, inputs=Inputs([], locked, table), table=table, with_methods=with_methods
    )
    recordings = []
    with closing(map_in_order(work, files, options.jobs)) as results:
        for file, result in zip(files, results, strict=True):
            if isinstance(result, str):
                print(f"upstroke: {file}: {result}", file=sys.stderr)
            else:
                recordings.append(result)
    failures = len(files) - len(recordings)
    notes = list(table.notes)
    if failures:
        notes.append(f"{counted(failures, 'file')} could not be used.")
    copies = len(recordings) - len({each.samples_checksum for each in recordings})
    if copies:
        notes.append(
            f"Copies of other files, which pass for perfect repeats: {counted(copies, 'file')}. "
            "Remove them."
        )
    data = StudyData(
        name=options.source.resolve().name,
        method=method,
        visits=table.in_order("visit"),
        recordings=_labelled(recordings),
        notes=tuple(notes),
    )
    return data.with_simulated_apart(), failures


def _labelled(recordings: list[StudyRecording]) -> tuple[StudyRecording, ...]:
    """Where the table names no visit, each of a person's days is one."""
    unnamed = [each.enrolment for each in recordings if not each.enrolment.visit]
    labels = numbered_visits((each.participant, each.day) for each in unnamed if each.day)
    labelled = []
    for each in recordings:
        enrolment = each.enrolment
        visit = enrolment.visit or labels.get((enrolment.participant, enrolment.day), "")
        labelled.append(replace(each, enrolment=replace(enrolment, visit=visit)))
    return tuple(labelled)


def _summed_up(
    file: Path, inputs: Inputs, table: SubjectTable, with_methods: bool
) -> StudyRecording | str:
    """Or why the file cannot be used."""
    try:
        analysis = inputs.analyze([str(file)])
        recording = study_recording(analysis, enrolment_of(table, file, analysis.recording))
        return replace(recording, method_sds=method_sds(analysis)) if with_methods else recording
    except (InputError, OSError) as error:
        return str(error)
