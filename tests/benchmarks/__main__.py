"""Every speed figure beside its baseline: `python -m tests.benchmarks [NAME...]`."""

import os
import subprocess
import sys

SPEED = ("live", "analysis", "command", "correction", "launch", "scaling")


def main():
    # Each gets a process of its own, so that none inherits another's imports or caches.
    variables = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    failed = False
    for name in sys.argv[1:] or SPEED:
        print(f"== {name}", flush=True)
        failed |= bool(
            subprocess.call([sys.executable, "-m", f"tests.benchmarks.{name}"], env=variables)
        )
    sys.exit(failed)


main()
