"""What the actions share: their flags for signing in, and how they print rows."""

import argparse
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from clinician_app.cli.records.signing_in import add_sign_in_flags

Handler = Callable[[argparse.Namespace], int | None]


class Actions:
    def __init__(self, parser: argparse.ArgumentParser) -> None:
        self._subparsers = parser.add_subparsers(required=True, metavar="ACTION")

    def add(self, name: str, purpose: str, handler: Handler) -> argparse.ArgumentParser:
        """The handler returns an exit status, or None for success."""
        parser = self._subparsers.add_parser(
            name, help=purpose, description=purpose, allow_abbrev=False
        )
        parser.set_defaults(handler=handler)
        add_sign_in_flags(parser)
        return parser


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="one JSON object a line")


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def show_rows(rows: Sequence[Mapping[str, Any]], as_json: bool, what: str) -> None:
    if not rows:
        tell(f"No {what} found.")
    elif as_json:
        for row in rows:
            print(json.dumps({"schema": 1, **row}, default=str))
    else:
        lines = [list(rows[0])]
        lines += [[_cell(value) for value in row.values()] for row in rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        for line in lines:
            print("  ".join(map(str.ljust, line, widths)).rstrip())


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return "-" if value is None or not text else " ".join(text.split())
