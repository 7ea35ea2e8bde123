"""When each heartbeat happens, and the true times that follow from it."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from core.support.arrays import Flags, Floats
from device.simulator.person import SimulatedPerson
from device.simulator.shapes import steady_shapes

FIRST_R_S = 0.4
RUN_IN_S = 3.0  # of beats before time 0, so that the first samples are already mid-stream
SHORTEST_RR_S = 0.27
PREMATURE_SHARE = 0.64  # of an RR interval; the pause after it makes up the rest of two
ECTOPIC_STROKE = 0.5
R_TO_S1_S = 0.02  # this and the next at 60 bpm
PRE_EJECTION_S = 0.065
HEART_TO_CAROTID_M = 0.18
TRANSIT_SWING = 0.012  # with breathing, about the set value
WRIST_TO_FINGER_S = 0.03


@dataclass(frozen=True)
class Beat:
    r_s: float
    opening_s: float  # of the aortic valve
    stroke: float  # as a multiple of the usual stroke volume
    ectopic: bool
    slowing: float  # of the pulse beyond the carotid, as a multiple of the usual transit time

    def foot_s(self, site: str, delays: Mapping[str, float]) -> float:
        artery = "radial" if site == "ppg" else site  # a monitor's own delay does not breathe
        swing_s = (self.slowing - 1) * (delays[artery] - delays["carotid"])
        return self.opening_s + delays[site] + swing_s


@dataclass(frozen=True, eq=False)
class Truth:
    """What a perfect analysis would find. Arrays have one entry for each R peak.

    Feet are intersecting-tangent feet, `s1_s` and `s2_s` are onsets, and `notch_s` is the lowest
    point of the carotid notch. The last beat's later marks may lie past the recording's end.
    """

    r_peaks_s: Floats
    ectopic: Flags
    feet_s: Mapping[str, Floats]  # by site, and "ppg"
    s1_s: Floats
    s2_s: Floats
    notch_s: Floats
    heart_carotid_ms: float
    ejection_ms: float
    pre_ejection_ms: float  # from the R peak
    tau_s: float
    stroke_volume_ml: float
    compliance_ml_per_mmhg: float
    systolic_mmhg: Mapping[str, float]  # by site


def breath(person: SimulatedPerson, time_s: float | Floats) -> Floats:
    """The phase of breathing, from -1 to 1."""
    return np.sin(2 * np.pi * person.breaths_per_min / 60 * np.asarray(time_s))


def delays_s(person: SimulatedPerson) -> dict[str, float]:
    """From the opening of the aortic valve to the foot at each site."""
    carotid = HEART_TO_CAROTID_M / person.pwv_m_s["aortic"]
    femoral = carotid + person.transit_s("aortic")
    radial = carotid + person.transit_s("arm")
    return {
        "carotid": carotid,
        "femoral": femoral,
        "radial": radial,
        "pedal": femoral + person.transit_s("leg"),
        "ppg": radial + WRIST_TO_FINGER_S + person.ppg_delay_s,
    }


def heartbeats(person: SimulatedPerson) -> Iterator[Beat]:
    """Every beat from a little before time 0, for ever."""
    random = np.random.default_rng([person.seed, 0])
    period_s = person.period_s
    swing = person.variability
    run_in = math.ceil(RUN_IN_S / period_s)
    r_s = FIRST_R_S - (run_in + 1) * period_s
    pause_s = 0.0
    for number in itertools.count(1 - run_in):
        rr_jitter, stroke_jitter = random.standard_normal(2).clip(-2.5, 2.5)
        phase = float(breath(person, r_s))
        rr_s = period_s
        stroke = 1.0
        ectopic = False
        if number > 1:
            if not person.paced:
                rr_s *= 1 + swing * (0.025 * phase + 0.01 * rr_jitter)
            if person.irregular:
                rr_s = period_s * math.exp(0.2 * rr_jitter - 0.02)
            ectopic = person.ectopic_every > 0 and number % person.ectopic_every == 0
            rr_s = max(PREMATURE_SHARE * rr_s if ectopic else rr_s + pause_s, SHORTEST_RR_S)
            pause_s = period_s - rr_s if ectopic else 0.0
            # A longer filling time gives a larger stroke.
            stroke = ECTOPIC_STROKE if ectopic else (rr_s / period_s) ** 0.6
            stroke *= 1 + swing * (0.015 * phase + 0.008 * stroke_jitter)
        r_s += rr_s
        pre_ejection_s = PRE_EJECTION_S * person.pace * (1 - 0.015 * swing * phase)
        yield Beat(r_s, r_s + pre_ejection_s, stroke, ectopic, 1 + TRANSIT_SWING * swing * phase)


def truth(person: SimulatedPerson | None = None, seconds: float = 10) -> Truth:
    """The true values behind `simulate(person, seconds)`.

    Args:
        person: Who; the default is `simulate`'s.
        seconds: How long.

    Returns:
        A `Truth`: each beat's R peak, feet, sounds and notch in seconds, and the pressures.

    >>> import upstroke
    >>> feet_s = upstroke.truth().feet_s
    >>> round(1000 * float((feet_s["femoral"] - feet_s["carotid"]).mean()))
    71
    """
    person = person or SimulatedPerson()
    shapes = steady_shapes(person)
    delays = delays_s(person)
    until_end = itertools.takewhile(lambda beat: beat.r_s < seconds, heartbeats(person))
    beats = [beat for beat in until_end if beat.r_s >= 0]
    r_peaks_s = np.array([beat.r_s for beat in beats])
    opening_s = np.array([beat.opening_s for beat in beats])
    flow_ml_s = person.cardiac_output_l_min * 1000 / 60
    return Truth(
        r_peaks_s=r_peaks_s,
        ectopic=np.array([beat.ectopic for beat in beats], dtype=bool),
        feet_s={site: np.array([beat.foot_s(site, delays) for beat in beats]) for site in delays},
        s1_s=r_peaks_s + R_TO_S1_S * person.pace,
        s2_s=opening_s + shapes.ejection_s,
        notch_s=opening_s + shapes.ejection_s + delays["carotid"],
        heart_carotid_ms=1000 * delays["carotid"],
        ejection_ms=1000 * shapes.ejection_s,
        pre_ejection_ms=1000 * PRE_EJECTION_S * person.pace,
        tau_s=shapes.tau_s,
        stroke_volume_ml=flow_ml_s * person.period_s,
        compliance_ml_per_mmhg=shapes.tau_s * flow_ml_s / person.mean_mmhg,
        systolic_mmhg={
            site: float(wave.max()) for site, wave in shapes.pressures_mmhg.items() if site != "ppg"
        },
    )
