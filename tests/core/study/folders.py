"""A small folder of a study's recordings, as a researcher has it."""

import csv
from dataclasses import replace

import numpy as np

from core.exports.edf.writer import write_edf
from device.simulator import SimulatedPerson, simulate

ROLES = ("ecg", "carotid", "femoral")


def true_m_s(person, visit):
    return 6 + 0.7 * person + 0.3 * (-1) ** (person + visit)


def write_folder(folder, people=6, roles=ROLES, rate_hz=500):
    """Two visits each. The files pass for real, and the last has no femoral pulse."""
    folder.mkdir()
    rows = []
    for person, visit in np.ndindex(people, 2):
        faults = {"femoral": "off"} if (person, visit) == (people - 1, 1) else None
        pwv_m_s = {"aortic": true_m_s(person % 10, visit)}
        simulated = SimulatedPerson(pwv_m_s=pwv_m_s, seed=2 * person + visit)
        whole = simulate(simulated, rate_hz=rate_hz, faults=faults)
        channels = tuple(whole.channel(role) for role in roles)
        name = f"Demo {person}-{visit}.edf"
        write_edf(folder / name, replace(whole, channels=channels, simulated=False))
        rows.append(
            {
                "file": name,
                "subject": f"S{person}" if visit else f"s{person}",
                "visit": ("before", "After")[visit],
                "date": f"2026-03-0{1 + 7 * visit}",
                "operator": "Demo Operator",
                "age": 30 + 13 * (person % 6),
                "sbp": 126,
                "dbp": 76,
                "path_aortic_cm": 50,
            }
        )
    with (folder / "subjects.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return folder
