"""Lets `python -m clinician_app` stand for `upstroke`."""

import sys

from clinician_app.cli import main

if __name__ == "__main__":
    sys.exit(main())
