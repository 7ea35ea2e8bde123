"""The one way in which a cuff reading puts a pulse sensor in mmHg.

The cuff measures the arm, so the arm's wave is scaled to its systolic and diastolic pressure, and
gives the mean. Mean and diastolic pressure change little between large arteries, so every other
site is scaled to those two.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from core.cardiac.wave.reading import SiteWave, site_channel
from core.cardiac.wave.sites import opening_wave
from core.cardiac.wave.spans import Unmeasurable
from core.cardiac.wave.transfer import from_aorta, to_aorta
from core.reasons import cardiac as reasons
from core.results.catalogue import POSSIBLE_MEAN_MMHG, POSSIBLE_PULSE_MMHG
from core.results.timing import Timing

ARM_SITES = ("brachial", "radial")
USUAL_FORM_FACTOR = 0.4  # the mean lies this share of the arm's pulse pressure above diastolic
# A site's pulse pressure over the cuff's. The pulse grows on its way out, so the carotid's is
# hardly ever the larger.
LEAST_PULSE_OVER_CUFF = 0.45
MOST_CAROTID_OVER_CUFF = 1.2
MOST_LIMB_OVER_CUFF = 1.8


@dataclass(frozen=True)
class Pressures:
    """`site` names the wave that gave the mean; None stands for `USUAL_FORM_FACTOR`."""

    systolic_mmhg: float
    diastolic_mmhg: float
    mean_mmhg: float
    site: str | None


def cuff_calibration(timing: Timing) -> Pressures | None:
    """The cuff's reading with the mean pressure that goes with it; None without a reading."""
    systolic = timing.subject.sbp_mmhg
    diastolic = timing.subject.dbp_mmhg
    if systolic is None or diastolic is None:
        return None
    form_factor, site = _arm_form_factor(timing)
    return Pressures(systolic, diastolic, diastolic + form_factor * (systolic - diastolic), site)


def site_pressures(timing: Timing, name: str) -> Pressures | None:
    """Those of a site's average beat; None if it has no scale, or its shape cannot be trusted."""
    try:
        wave = in_mmhg(opening_wave(timing, name), timing, name)
    except Unmeasurable:
        return None
    return Pressures(wave.systolic, wave.diastolic, wave.mean, name)


def needs_cuff(timing: Timing, name: str) -> bool:
    """A PPG is no pressure, whatever unit it claims."""
    return name == "ppg" or not site_channel(timing, name).calibrated


def has_scale(timing: Timing, name: str) -> bool:
    subject = timing.subject
    cuffed = subject.sbp_mmhg is not None and subject.dbp_mmhg is not None
    return cuffed or not needs_cuff(timing, name)


def in_mmhg(wave: SiteWave, timing: Timing, name: str) -> SiteWave:
    """Check a pressure line's own values, or scale a sensor's wave to the cuff."""
    if not needs_cuff(timing, name):
        possible_mean = POSSIBLE_MEAN_MMHG[0] <= wave.mean <= POSSIBLE_MEAN_MMHG[1]
        possible_pulse = POSSIBLE_PULSE_MMHG[0] <= wave.height <= POSSIBLE_PULSE_MMHG[1]
        if not (possible_mean and possible_pulse):
            raise Unmeasurable(reasons.NOT_ARTERIAL_MMHG.filled(site=name))
        return wave
    cuff = cuff_calibration(timing)
    if cuff is None:
        raise Unmeasurable(reasons.NEEDS_CUFF)
    wave = wave.scaled(cuff.diastolic_mmhg, cuff.mean_mmhg)
    most = MOST_CAROTID_OVER_CUFF if name == "carotid" else MOST_LIMB_OVER_CUFF
    over_cuff = wave.height / (cuff.systolic_mmhg - cuff.diastolic_mmhg)
    if not LEAST_PULSE_OVER_CUFF <= over_cuff <= most:
        raise Unmeasurable(reasons.SHAPE_AGAINST_CUFF.filled(site=name))
    return wave


def _arm_form_factor(timing: Timing) -> tuple[float, str | None]:
    for name in ARM_SITES:
        with suppress(Unmeasurable):
            return opening_wave(timing, name).form_factor, name
    try:
        carotid = opening_wave(timing, "carotid")
    except Unmeasurable:
        return USUAL_FORM_FACTOR, None
    # The carotid wave predicts the arm's. On simulated adults the brachial table alone puts the
    # mean too high and the radial too low, so both count.
    aortic = to_aorta(carotid.cycle, carotid.beat_rate_hz, "carotid")
    arms = np.array([from_aorta(aortic, carotid.beat_rate_hz, name) for name in ARM_SITES])
    form_factors = (arms.mean(axis=1) - arms.min(axis=1)) / np.ptp(arms, axis=1)
    return float(form_factors.mean()), "carotid"
