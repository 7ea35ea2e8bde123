"""Time and memory to read the longest real recordings, and to refuse files past the limits."""

import multiprocessing
import struct
import sys
import tempfile
import time
import zipfile
import zlib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from core import Channel, InputError, Recording, read_recording
from core.exports.edf.writer import write_edf
from core.formats.limits import MAX_SAMPLES

ROLES = ("ecg", "pcg", "carotid", "radial", "femoral", "pedal")
REFUSAL_BAR_S = 2
REFUSAL_BAR_MB = 200


def counts(rows, columns):
    return np.random.default_rng(0).integers(-2000, 2000, (rows, columns), np.int16)


def table(path, seconds, rate_hz, columns):
    second = [",".join(map(str, row)) for row in counts(rate_hz, columns) / 100]
    tails = [f"{f'{index / rate_hz:.4f}'[1:]},{cells}\n" for index, cells in enumerate(second)]
    with path.open("w") as file:
        file.write(",".join(["time_s", *ROLES[:columns]]) + "\n")
        for whole in range(seconds):
            file.write(str(whole).join(["", *tails]))


def edf(path, seconds, rate_hz, columns):
    signals = zip(ROLES, counts(seconds * rate_hz, columns).T, strict=False)
    write_edf(path, Recording(tuple(Channel(role, v, rate_hz, role) for role, v in signals)))


def wfdb(path, seconds, rate_hz, columns, claimed=None):
    counts(seconds * rate_hz, columns).tofile(path.with_suffix(".dat"))
    lines = [f"{path.stem} {columns} {rate_hz} {claimed or seconds * rate_hz}"]
    lines += [f"{path.stem}.dat 16 200/mV 16 0 0 0 0 {role}" for role in ROLES[:columns]]
    path.write_text("\n".join(lines))


def long_table(path):
    with path.open("w") as file:
        file.write(",".join(ROLES) + "\n")
        for _ in range(MAX_SAMPLES // 600_000 + 1):
            file.write("1,2,3,4,5,6\n" * 100_000)


def lying_edf(path):
    edf(path, 10, 2000, 6)
    with path.open("r+b") as file:
        file.seek(236)
        file.write(b"99999999")


def swollen_workbook(path):
    archive = zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED)
    with archive, archive.open("xl/sharedStrings.xml", "w") as part:
        for _ in range(500):
            part.write(b" " * 10**6)


def swollen_matlab(path):
    size = 500 * 10**6
    packer = zlib.compressobj()
    start = struct.pack(
        "<16I", 14, 56 + size, 6, 8, 9, 0, 5, 8, size, 1, 1, 3, 0x676365, 0, 2, size
    )
    packed = packer.compress(start) + b"".join(packer.compress(bytes(10**6)) for _ in range(500))
    packed += packer.flush()
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    path.write_bytes(header + struct.pack("<2I", 15, len(packed)) + packed)


READ = {
    "10 s, 6 at 2 kHz.csv": (table, 10, 2000, 6),
    "1 h, 6 at 2 kHz.csv": (table, 3600, 2000, 6),
    "1 h, 6 at 2 kHz.edf": (edf, 3600, 2000, 6),
    "24 h, 3 at 125 Hz.csv": (table, 86400, 125, 3),
    "24 h, 3 at 125 Hz.edf": (edf, 86400, 125, 3),
    "24 h, 3 at 125 Hz.hea": (wfdb, 86400, 125, 3),
}
REFUSED = {
    "past the limit.csv": (long_table,),
    "claims 99,999,999 records.edf": (lying_edf,),
    "claims 10^12 frames.hea": (wfdb, 10, 125, 3, 10**12),
    "unpacks to 500 MB.xlsx": (swollen_workbook,),
    "unpacks to 500 million values.mat": (swollen_matlab,),
}


def peak_mb():
    if sys.platform == "win32":
        return float("nan")
    import resource

    unit = 1e6 if sys.platform == "darwin" else 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def measure(path):
    start = time.process_time()
    try:
        outcome = f"read {read_recording(path).duration_s:g} s"
    except InputError:
        outcome = "refused"
    return outcome, time.process_time() - start, peak_mb()


def alone(work, *arguments):
    """In a process of its own, so that the peak of memory is this work's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main():
    refusal_bar = f"refused within {REFUSAL_BAR_S} s and {REFUSAL_BAR_MB} MB"
    for cases, bar in ((READ, "read whole"), (REFUSED, refusal_bar)):
        for name, (make, *arguments) in cases.items():
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "file" + Path(name).suffix)
                alone(make, path, *arguments)
                outcome, cpu_s, memory_mb = alone(measure, path)
            print(f"{name:36}{outcome:14}{cpu_s:7.2f} s CPU {memory_mb:6.0f} MB peak  (bar: {bar})")


if __name__ == "__main__":
    main()
