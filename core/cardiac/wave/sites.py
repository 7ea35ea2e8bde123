"""Each site's wave at the start of a recording, if its shape can be trusted."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from core.cardiac.wave.coupling import is_ac_coupled
from core.cardiac.wave.reading import SiteWave, read_wave, site_channel
from core.cardiac.wave.spans import Spans, Unmeasurable, usable_spans
from core.inputs.recording import SITES
from core.reasons import cardiac as reasons
from core.reasons import code_of
from core.results.timing import Timing

CUFF_HOLDS_S = 600.0  # about one visit; after that the reading says little about the pressure
DECAY_RATE_HZ = 100.0
CONTOUR_RATE_HZ = 500.0
CONTOUR_SITES = ("carotid", "brachial", "radial")  # whose peaks and shoulders are read
CONTOUR_SMOOTHING_S = 0.003  # keeps noise out of the extremes, and the notch sharp
# An artery's mean lies 0.2 to 0.55 of the way up its pulse. Outside these, the wave is no artery's.
FORM_FACTOR_LIMITS = (0.12, 0.65)
HIGHEST_VENOUS_MMHG = 30.0  # above it, a line's second rise is ringing and not a vein's wave
DOUBTS_OF_THE_ARTERY = ("impossible_arrival", "rounded_pulse")  # codes of a site's grade


@dataclass(frozen=True, eq=False)
class _Opening:
    waves: dict[str, SiteWave]
    refusals: dict[str, str]


# Calibration, cardiac output, the contour and the aortic pressure all start from these.
_openings: WeakKeyDictionary[Timing, _Opening] = WeakKeyDictionary()


def opening_wave(timing: Timing, name: str) -> SiteWave:
    """A pressure site's wave over its first ten minutes, in the channel's own unit."""
    site_channel(timing, name)
    opening = _opening(timing)
    if name in opening.refusals:
        raise Unmeasurable(opening.refusals[name])
    return opening.waves[name]


def later_wave(timing: Timing, name: str, spans: Spans) -> SiteWave:
    """A pressure site's wave over any of its beats, fine enough for the decay."""
    refusal = _opening(timing).refusals.get(name)
    is_line = site_channel(timing, name).calibrated
    if refusal and code_of(refusal) == reasons.AC_COUPLED.code and not is_line:
        raise Unmeasurable(refusal)  # that is the sensor's nature, and lasts
    return _checked(timing, name, read_wave(timing, name, spans, DECAY_RATE_HZ))


def _opening(timing: Timing) -> _Opening:
    if timing in _openings:
        return _openings[timing]
    waves = {}
    refusals = {}
    for name in SITES:
        try:
            waves[name] = _checked(timing, name, _read_opening(timing, name))
        except Unmeasurable as refusal:
            refusals[name] = refusal.reason
    if any(code_of(refusal) == reasons.AC_COUPLED.code for refusal in refusals.values()):
        for name, wave in waves.items():
            if is_ac_coupled(wave, site_channel(timing, name), beside_one=True):
                refusals[name] = reasons.AC_COUPLED.filled(site=name)
    opening = _Opening(waves, refusals)
    _openings[timing] = opening
    return opening


def _read_opening(timing: Timing, name: str) -> SiteWave:
    from scipy.ndimage import gaussian_filter1d

    site_channel(timing, name)
    spans = usable_spans(timing, name)
    spans = spans.between(0, spans.starts_s[0] + CUFF_HOLDS_S)
    if name not in CONTOUR_SITES:
        return read_wave(timing, name, spans, DECAY_RATE_HZ)
    wave = read_wave(timing, name, spans, CONTOUR_RATE_HZ)
    smooth = gaussian_filter1d(wave.beat, CONTOUR_SMOOTHING_S * CONTOUR_RATE_HZ, mode="nearest")
    return replace(wave, beat=smooth)


def _checked(timing: Timing, name: str, wave: SiteWave) -> SiteWave:
    channel = site_channel(timing, name)
    if is_ac_coupled(wave, channel):
        raise Unmeasurable(reasons.AC_COUPLED.filled(site=name))
    arterial_level = channel.calibrated and wave.mean > HIGHEST_VENOUS_MMHG
    if timing.sites[name].venous and not arterial_level:
        raise Unmeasurable(reasons.VENOUS_SHAPE.filled(site=name))
    # A line's own mmHg can be checked minute by minute; a sensor's wave is scaled to look right.
    quality = timing.sites[name].quality
    no_artery = code_of(quality.reason) in DOUBTS_OF_THE_ARTERY
    if no_artery or (quality.level == "poor" and not channel.calibrated):
        raise Unmeasurable(reasons.POOR_SHAPE.filled(site=name, why=quality.reason))
    low, high = FORM_FACTOR_LIMITS
    if not low <= wave.form_factor <= high:
        raise Unmeasurable(reasons.NOT_ARTERIAL_SHAPE.filled(site=name))
    return wave
