"""Each beat's transit time between two sites, and which beats count."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.detection.replay import Corrected
from core.reasons import timing as why
from core.results.quality import named_reason
from core.results.timing import Beats, Site
from core.support.arrays import Flags, Floats, Texts, median
from core.velocity.sites import stands_out

# How far a beat's transit may lie from the others', in SDs and as a share of it. No breath or
# posture moves it by the first; the second is enough where noise could have moved it, and the
# third where its fit is doubtful too.
ABSURD_DISTANCE = (5.0, 0.3)
NOISY_DISTANCE = (4.0, 0.15)
ODD_DISTANCE = (3.0, 0.08)
NOISY_RESIDUAL = 0.015  # several times a quiet recording's, though on a rough one not unusual
IMPOSSIBLE_RATIO = 2.0  # to the usual transit, either way; not even the operator's word keeps it


@dataclass(frozen=True, eq=False)
class Transits:
    """For each beat, its transit and the reason for leaving it out, which is empty if it counts.

    After sites in turn, the beats are the far site's, and `near_ms` has the near site's arrivals.
    """

    beat_ms: Floats
    reasons: Texts
    doubtful: Flags
    near_ms: Floats | None = None


def taken_in_turn(near: Site, far: Site, beats: Beats) -> bool:
    """Both sites have R-gated feet, and neither was recorded while the other was."""
    if not (beats.from_ecg and near.used.any() and far.used.any()) or (near.used & far.used).any():
        return False
    absent = (why.BEAT_IN_GAP, why.BEAT_OF_OTHER_SITE)
    others = [far.reasons[index] for index in np.flatnonzero(near.used)]
    others += [near.reasons[index] for index in np.flatnonzero(far.used)]
    return all(reason in absent for reason in others)


def usual_transits_ms(near: Site, far: Site, beats: Beats) -> Floats:
    """A first look, for the beats that are used at the far site."""
    if taken_in_turn(near, far, beats):
        near_s = beats.times_s + median((near.foot_s - beats.times_s)[near.used])
    else:
        near_s = near.foot_s
    transit_ms = 1000 * (far.foot_s - near_s)[far.used]
    return transit_ms[np.isfinite(transit_ms)]


def measure_transits(
    pair: tuple[str, str], sites: Mapping[str, Site], beats: Beats, corrected: Corrected
) -> Transits:
    near = sites[pair[0]]
    far = sites[pair[1]]
    near_ms = None
    doubtful = np.zeros(beats.times_s.size, bool)
    if taken_in_turn(near, far, beats):
        arrivals_ms = 1000 * (near.foot_s - beats.times_s)
        far_ms = 1000 * (far.foot_s - beats.times_s)
        doubtful = near.used & _impossible(median(far_ms[far.used]) - arrivals_ms, near.used)
        kept = near.used & ~doubtful
        near_ms = arrivals_ms[kept if kept.any() else near.used]
        beat_ms = far_ms - near_ms.mean()
        reasons = _site_reasons(pair[1:], sites, beats)
    else:
        beat_ms = 1000 * (far.foot_s - near.foot_s)
        reasons = _site_reasons(pair, sites, beats)
    valid = reasons == ""
    if valid.any():
        vouched = _vouched(pair[0], corrected) | _vouched(pair[1], corrected)
        outliers = _outliers(beat_ms, valid, pair, corrected)
        impossible = valid & vouched & _impossible(beat_ms, valid)
        reasons[outliers & ~vouched] = why.TRANSIT_OUTLIER
        reasons[impossible] = why.CORRECTION_IMPOSSIBLE
        reasons[valid & (beat_ms <= 0)] = why.FEET_OUT_OF_ORDER.filled(near=pair[0], far=pair[1])
        doubtful |= impossible | (outliers & vouched & (near.moved | far.moved))
    return Transits(beat_ms, reasons, doubtful, near_ms)


def _vouched(role: str, corrected: Corrected) -> Flags:
    return corrected.moved[role] | (corrected.choice[role] > 0)


def _impossible(beat_ms: Floats, valid: Flags) -> Flags:
    usual_ms = median(beat_ms[valid])
    if usual_ms <= 0:
        return np.zeros(beat_ms.size, bool)
    return (beat_ms < usual_ms / IMPOSSIBLE_RATIO) | (beat_ms > usual_ms * IMPOSSIBLE_RATIO)


def _outliers(beat_ms: Floats, valid: Flags, pair: tuple[str, str], corrected: Corrected) -> Flags:
    """A well-fitted beat is one only if its transit is absurd."""
    near = corrected.automatic[pair[0]]
    far = corrected.automatic[pair[1]]
    usual_ms = abs(float(median(beat_ms[valid])))

    def beyond(sds: float, share: float) -> Flags:
        return stands_out(beat_ms, valid, sds, share * usual_ms)

    odd = beyond(*ODD_DISTANCE)
    if not odd.any():
        return odd
    noisy = (near.residual > NOISY_RESIDUAL) | (far.residual > NOISY_RESIDUAL)
    outliers = odd & (near.doubtful | far.doubtful)
    return outliers | (noisy & beyond(*NOISY_DISTANCE)) | beyond(*ABSURD_DISTANCE)


def _site_reasons(roles: tuple[str, ...], sites: Mapping[str, Site], beats: Beats) -> Texts:
    reasons = np.full(beats.times_s.size, "", dtype=object)
    for role in reversed(roles):
        for index in np.flatnonzero(~sites[role].used):
            reason = sites[role].reasons[index] or ""
            shared = reason in (beats.reasons[index], why.BEAT_OF_OTHER_SITE)
            reasons[index] = reason if shared else named_reason(role, reason)
    return reasons
