"""What the signal checks do to real recordings, and what swapped limb sensors do to a PWV.

python -m tests.validation.signal_checks DATA_FOLDER

The folder holds `mimic`, `aarhus-ev1000`, `mitdb` and `cinc2016`. Every record is cut into pieces,
and its channels lose their labels and units, so that only the wave can speak.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from core import Channel, Recording, analyze, read_recording
from device.simulator import SimulatedPerson, simulate
from tests.validation.r_peaks import AARHUS, bedside_recordings, print_table

LENGTHS_S = (10, 30)
MOST_PIECES = 60  # of one record, spread over it
DEAD_RECORD = "3234460_0018"  # its pressure line is not connected
VEIN_CONNECTED_MMHG = (0, 25)
CHECKS = (
    "vein",
    "venous_wave",
    "impossible_arrival",
    "rounded_pulse",
    "slope_sensor",
    "upside_down",
    "ecg_on_pulse",
    "murmur",
)


def pieces(channels, length_s):
    """`channels` is by the role that each is to have."""
    count = int(min(channel.duration_s for channel in channels.values()) // length_s)
    for number in np.unique(np.linspace(0, count - 1, min(count, MOST_PIECES)).astype(int)):
        cut = []
        for role, channel in channels.items():
            first = round(number * length_s * channel.rate_hz)
            samples = channel.samples[first : first + round(length_s * channel.rate_hz)]
            cut.append(Channel("a", samples, channel.rate_hz, role))
        yield Recording(tuple(cut))


def sources(data):
    """What it is, the role that is judged, and the channels."""
    for name, recording in bedside_recordings(data):
        for kind, role in (("Arterial line", "radial"), ("PPG", "ppg")):
            if name != DEAD_RECORD and recording.channel(role) is not None:
                yield kind, role, {role: recording.channel(role), "ecg": recording.channel("ecg")}
    for name in AARHUS:
        with np.load(data / "aarhus-ev1000" / f"{name}.npz") as tracks:
            vein = Channel("CVP", tracks["CVP"], float(tracks["CVP_fs"]))
            ecg = Channel("II", tracks["ECG_II"], float(tracks["ECG_II_fs"]))
        yield "Venous line as the carotid", "carotid", {"carotid": vein, "ecg": ecg}
    for header in sorted((data / "mitdb").glob("*.hea")):
        kind = "ECG, paced" if header.stem == "104" else "ECG, not paced"
        yield kind, "ecg", {"ecg": read_recording(header).channel("ecg")}
    for header in sorted((data / "cinc2016").glob("*.hea")):
        recording = read_recording(header)
        yield "Heart sounds", "pcg", {role: recording.channel(role) for role in ("ecg", "pcg")}


def real_records(data):
    levels = {}
    findings = {}
    for kind, role, channels in sources(data):
        for length_s in LENGTHS_S:
            for piece in pieces(channels, length_s):
                mean = np.mean(piece.channel(role).samples)
                if role == "carotid" and not VEIN_CONNECTED_MMHG[0] < mean < VEIN_CONNECTED_MMHG[1]:
                    continue
                analysis = analyze(piece)
                quality = analysis.channel_quality[role]
                levels.setdefault(kind, Counter())[quality.level] += 1
                found = findings.setdefault(kind, Counter())
                if quality.reason is not None and quality.reason.code in CHECKS:
                    found[f"`{quality.reason.code}`"] += 1
                if analysis.beats.paced:
                    found["paced"] += 1
                if any("used at that rate" in note for note in analysis.signals.notes):
                    found["slower than stored"] += 1
    rows = []
    for kind, count in levels.items():
        named = ", ".join(f"{name} {times}" for name, times in findings[kind].most_common())
        trusted = count["good"] + count["fair"]
        rows.append(
            [kind, count.total(), trusted, count["poor"], count["none"], named or "nothing"]
        )
    print_table(["Signal", "Pieces", "Good or fair", "Poor", "None", "The checks found"], rows)


def swapped_limbs():
    rows = []
    for pwv_m_s in (5, 7, 9, 10, 12, 15):
        limbs = {"arm": 8.6 * (pwv_m_s / 7) ** 0.25, "leg": 9.4 * (pwv_m_s / 7) ** 0.25}
        person = SimulatedPerson(pwv_m_s={"aortic": pwv_m_s, **limbs})
        swap = {"radial": "femoral", "femoral": "radial"}
        channels = [
            Channel(each.name, each.samples, each.rate_hz, swap.get(each.role, each.role))
            for each in simulate(person).channels
        ]
        aortic = analyze(Recording(tuple(channels)), person.subject()).segments["aortic"]
        error = f"{aortic.pwv_m_s / pwv_m_s - 1:+.0%}"
        rows.append([pwv_m_s, f"{aortic.pwv_m_s:.1f}", error, aortic.quality.level])
    print_table(["True aortic PWV", "With radial and femoral swapped", "Error", "Grade"], rows)


def main(data):
    real_records(data)
    swapped_limbs()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
