"""What flipped bits and killed processes do to the records. It needs no data, but needs `fork`."""

import sys
import tempfile
from pathlib import Path

from core.records.protection import keyring
from tests.core.records.examples import QUICK_HASH
from tests.core.records.flips import flip_bits
from tests.core.records.kills import kill_all

FLIPS = 1000
KILLS_OF_EACH = 200
FLIPPED_FILES = {
    "Plain, anywhere": {},
    "Plain, in bytes that are not zero": {"filled_bytes_only": True},
    "Protected, anywhere": {"protected": True},
}


def show(title, outcomes):
    listed = "; ".join(f"{name} {count}" for name, count in sorted(outcomes.items()))
    print(f"| {title} | {listed} |", flush=True)


def main(data: Path) -> None:
    keyring.PASSWORD_COST = QUICK_HASH
    print(f"| {FLIPS} flipped bits | Outcomes |\n|---|---|")
    for title, options in FLIPPED_FILES.items():
        with tempfile.TemporaryDirectory() as folder:
            show(title, flip_bits(Path(folder), FLIPS, **options))
    print(f"\n| {KILLS_OF_EACH} kills, none losing anything | Where they fell |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for work, outcomes in kill_all(Path(folder), KILLS_OF_EACH).items():
            show(work.capitalize(), outcomes)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
