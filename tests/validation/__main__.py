"""Prints the tables of the manual's accuracy page. Its page on public data gives the layout."""

import argparse
import importlib
from pathlib import Path

# Each module, and the folders of data that it reads.
NEEDED_FOLDERS = {
    "feet": ("pwdb", "cinc2016", "nstdb", "firstblood"),
    "signal_checks": ("aarhus-ev1000", "mimic", "cinc2016", "mitdb"),
    "r_peaks": ("mitdb", "nstdb", "cinc2016", "mimic", "aarhus-ev1000"),
    "heart_sounds": ("cinc2016", "pwdb", "mimic", "aarhus-ev1000"),
    "cardiac_output": ("mock-loop", "pwdb", "aarhus-ev1000", "mimic"),
    "central_pressure": ("pwdb", "firstblood", "aarhus-ev1000", "mimic"),
    "ppg": ("mimic", "aarhus-ev1000"),
    "circulation": ("tilt", "aarhus-ev1000", "mimic"),
    "sensors": ("pwdb", "mitdb", "cinc2016", "mimic", "aarhus-ev1000"),
    "studies": (),
    "records": (),
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.validation", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NEEDED_FOLDERS))
    options = parser.parse_args()
    for name in options.names:
        if name not in NEEDED_FOLDERS:
            parser.error(f"there is no table '{name}'")
    for name in options.names or NEEDED_FOLDERS:
        print(f"\n## {name}\n", flush=True)
        missing = [each for each in NEEDED_FOLDERS[name] if not (options.data / each).is_dir()]
        if missing:
            print(f"Skipped: {options.data} has no {', '.join(missing)}.")
        else:
            importlib.import_module(f"tests.validation.{name}").main(options.data)


if __name__ == "__main__":
    main()
