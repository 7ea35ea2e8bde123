"""Sensors that are not where their roles say: doubled, swapped, or on one artery; or unlike.

Every segment that touches a misplaced site would be wrong, not only the one that shows it.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from core.inputs.recording import SEGMENTS
from core.reasons import timing as why
from core.results.quality import Quality
from core.results.timing import Beats, Segment, Site
from core.support.arrays import median
from core.velocity.sites import LEAST_BEATS_FOR_PWV
from core.velocity.transit import usual_transits_ms

SHORTEST_TRANSIT_MS = 10.0
COPY_WITHIN_MS = 3.0  # a converter that takes its inputs in turn parts two copies a little
COPY_CORRELATION = 0.995  # of the average beats' slopes, which differ from artery to artery
COPY_TIMES_S = np.arange(-0.1, 0.6, 0.012)  # from the foot
FILTERED_FORM_FACTOR = 0.15  # the narrowest arterial pressure has about 0.23
UNLIKE_FORM_FACTORS = 0.25
REVERSED_SHARE = 0.75
# The pulse reaches the first of each pair before the second in everyone.
ARRIVAL_ORDER = (
    *SEGMENTS.values(),
    ("carotid", "brachial"),
    ("carotid", "pedal"),
    ("brachial", "radial"),
    ("radial", "pedal"),
)

# Muscular arteries stiffen much less than the aorta. For each segment: its usual PWV in m/s
# beside an aortic 7, and the power of the aortic PWV that it follows. These are round figures.
LIMB_PWV = {"arm": (8.3, 0.3), "leg": (9.2, 0.35)}
LIMB_LOG_SD = 0.16
AORTIC_MEDIAN_M_S = 8.0
AORTIC_LOG_SD = 0.35
ARM_TO_AORTIC_PATH = 1.2  # where no arm path was given
ODD_ARM_SDS = 2.0
USUAL_LIMB_SDS = 1.5
SWAP_EVIDENCE = 6.0  # a fall in chi-square that makes the swap 20 times as likely


def without_copies(sites: Mapping[str, Site], beats: Beats) -> dict[str, Site]:
    """Two channels with one signal are both refused, since either may be the wrong one."""
    checked = dict(sites)
    for first, second in combinations(sites, 2):
        if _are_copies(sites[first], sites[second], beats):
            for role, other in ((first, second), (second, first)):
                quality = Quality("none", why.SAME_SIGNAL.filled(other=other))
                checked[role] = replace(sites[role], quality=quality, arrival_ms=None)
    return checked


def _are_copies(first: Site, second: Site, beats: Beats) -> bool:
    if first.average is None or second.average is None:
        return False
    transits_ms = usual_transits_ms(first, second, beats)
    if not transits_ms.size or abs(median(transits_ms)) > COPY_WITHIN_MS:
        return False
    slopes = [
        np.diff(np.interp(COPY_TIMES_S, average.times_s, average.wave))
        for average in (first.average, second.average)
    ]
    return bool(np.corrcoef(slopes)[0, 1] > COPY_CORRELATION)


def misplaced_sites(sites: Mapping[str, Site], beats: Beats) -> dict[str, str]:
    """The reason for each site whose pulse comes out of order, or together with another's."""
    found = []
    for near, far in ARRIVAL_ORDER:
        if not all(role in sites and sites[role].quality.usable for role in (near, far)):
            continue
        transits_ms = usual_transits_ms(sites[near], sites[far], beats)
        if transits_ms.size < LEAST_BEATS_FOR_PWV:
            continue
        usual_ms = float(median(transits_ms))
        if (near, far) in SEGMENTS.values() and abs(usual_ms) < SHORTEST_TRANSIT_MS:
            found.append((usual_ms, near, far, why.PULSES_TOGETHER))
        elif np.mean(transits_ms < 0) > REVERSED_SHARE:
            found.append((usual_ms, near, far, why.SITES_SWAPPED))
    reasons: dict[str, str] = {}
    for _, near, far, reason in sorted(found):  # the most reversed pair names the fault best
        if reason is why.PULSES_TOGETHER and (near in reasons or far in reasons):
            continue  # a swap has explained it
        for role in (near, far):
            reasons.setdefault(role, reason.filled(near=near, far=far))
    return reasons


def sensors_seem_unlike(near: Site, far: Site) -> bool:
    """Whether only one seems to be a piezo or strongly AC-coupled, which moves its foot alone."""
    if near.from_slope != far.from_slope:
        return True
    if near.form_factor is None or far.form_factor is None:
        return False
    low, high = sorted((near.form_factor, far.form_factor))
    return low < FILTERED_FORM_FACTOR and high - low > UNLIKE_FORM_FACTORS


def limbs_seem_swapped(segments: Mapping[str, Segment]) -> bool:
    """Whether the segments are far likelier with the radial and femoral sensors exchanged.

    Either pulse may come first, so their order cannot tell. But the swap turns a stiff aorta
    into a softer one beside very stiff limbs, which is rare, and a soft one the other way.
    """
    aortic = segments["aortic"]
    arm = segments["arm"]
    leg = segments["leg"]
    if aortic.transit_ms is None or arm.transit_ms is None or aortic.path_cm is None:
        return False
    arm_cm = arm.path_cm or ARM_TO_AORTIC_PATH * aortic.path_cm
    given = {"aortic": 10 * aortic.path_cm / aortic.transit_ms, "arm": 10 * arm_cm / arm.transit_ms}
    swapped = {
        "aortic": 10 * aortic.path_cm / arm.transit_ms,
        "arm": 10 * arm_cm / aortic.transit_ms,
    }
    if leg.transit_ms is not None and leg.path_cm is not None:
        swapped_ms = leg.transit_ms + aortic.transit_ms - arm.transit_ms
        given["leg"] = 10 * leg.path_cm / leg.transit_ms
        swapped["leg"] = 10 * leg.path_cm / max(swapped_ms, SHORTEST_TRANSIT_MS)
    if abs(_limb_sds("arm", given)) < ODD_ARM_SDS:
        return False
    if any(abs(_limb_sds(name, swapped)) > USUAL_LIMB_SDS for name in LIMB_PWV if name in swapped):
        return False
    return _chi_square(given) - _chi_square(swapped) > SWAP_EVIDENCE


def _limb_sds(name: str, pwv_m_s: Mapping[str, float]) -> float:
    usual_m_s, power = LIMB_PWV[name]
    expected_m_s = usual_m_s * (pwv_m_s["aortic"] / 7) ** power
    return float(np.log(pwv_m_s[name] / expected_m_s) / LIMB_LOG_SD)


def _chi_square(pwv_m_s: Mapping[str, float]) -> float:
    aortic_sds = float(np.log(pwv_m_s["aortic"] / AORTIC_MEDIAN_M_S) / AORTIC_LOG_SD)
    limbs = [_limb_sds(name, pwv_m_s) for name in LIMB_PWV if name in pwv_m_s]
    return aortic_sds**2 + sum(sds**2 for sds in limbs)
