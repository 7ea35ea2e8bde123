"""`upstroke records`: the clinic's records from the command line.

All but `restore`, `repair` and `protect` work while the window is open.
"""

import argparse

from clinician_app.cli.records import exporting, listing, protection, upkeep
from clinician_app.cli.records.actions import Actions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = Actions(parser)
    for module in (listing, exporting, upkeep, protection):
        module.add_actions(actions)


def run(options: argparse.Namespace) -> int:
    return options.handler(options) or 0
