"""`upstroke analyze` of one short file, as a whole process, beside a NeuroKit2 script."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from device.simulator import simulate
from tests.benchmarks.timing import compiling_into, report, times_ms

OURS = """
import sys
from clinician_app.cli import main
sys.exit(main(["analyze", sys.argv[1], "--rate", "2000", "--path", "aortic=50", "--json"]))
"""
THEIRS = """
import sys
import neurokit2, pandas
table = pandas.read_csv(sys.argv[1])
neurokit2.ecg_process(table["ecg"], sampling_rate=2000)
for site in ("carotid", "radial", "femoral", "pedal"):
    neurokit2.ppg_process(table[site], sampling_rate=2000)
"""


def main():
    channels = simulate().channels
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "demo.csv")
        samples = np.column_stack([each.samples for each in channels])
        header = ",".join(each.role for each in channels)
        np.savetxt(path, samples, "%.5f", ",", header=header, comments="")
        variables = compiling_into(folder)

        def run(turn):
            command = [sys.executable, "-c", (THEIRS, OURS)[turn % 2], path]
            subprocess.run(command, env=variables, check=True, capture_output=True)

        theirs_ms, ours_ms = np.median(times_ms(run, 12).reshape(-1, 2)[1:], axis=0)
    share = ours_ms / theirs_ms
    figure = f"{ours_ms:.0f} ms against a NeuroKit2 script's {theirs_ms:.0f}, {share:.2f} of it"
    report("upstroke analyze", figure, "0.46", share <= 0.46)


if __name__ == "__main__":
    main()
