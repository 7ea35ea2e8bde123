"""`upstroke records send`: store an issued report in a DICOM archive."""

import argparse
import sys
from dataclasses import replace

from core.hospital.servers import Hospital, Server
from core.records import Records


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--report", type=int, required=True, metavar="ID", help="the issued report's number"
    )
    parser.add_argument(
        "--to", required=True, metavar="AE@HOST:PORT", help="the archive's AE title and address"
    )
    parser.add_argument(
        "--from",
        dest="own_title",
        metavar="AE",
        help="this station's AE title; by default the one in Settings, or UPSTROKE",
    )
    parser.add_argument(
        "--again", action="store_true", help="send it although that archive has confirmed it"
    )


def send(records: Records, options: argparse.Namespace, *, read_only: bool = False) -> None:
    """A failure is an error here and queues nothing, so that a script decides what follows.

    Records that are `read_only` cannot note that the archive has it.
    """
    from core.hospital.filing import archive_dataset
    from device.hospital.client import HospitalClient

    archive = Server.parse(options.to)
    hospital = Hospital.of(records)
    if options.own_title is not None:
        hospital = replace(hospital, own_title=options.own_title)
    dataset = archive_dataset(records, options.report)
    for delivery in records.deliveries.of_report(options.report):
        if delivery.server == str(archive) and delivery.sent_at and not options.again:
            print(f"Report {options.report} is in {archive} already.", file=sys.stderr)
            return
    HospitalClient(hospital).store(archive, dataset)
    if not read_only:
        records.deliveries.mark_sent(records.deliveries.add(options.report, str(archive)).id)
    print(f"Sent report {options.report} to {archive}", file=sys.stderr)
