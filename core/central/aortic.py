"""The aortic beat by each route that the recording has, and the choice between them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.cardiac.wave.calibration import ARM_SITES, needs_cuff
from core.cardiac.wave.reading import SiteWave, tangent_foot
from core.cardiac.wave.shape import ValueSheet, carotid_ejection_s, enter_shape, scaled_wave
from core.cardiac.wave.sites import CONTOUR_SITES
from core.cardiac.wave.spans import Unmeasurable
from core.cardiac.wave.transfer import to_aorta
from core.central.results import AorticRoute, CentralPressure
from core.central.separation import separate_waves
from core.detection.notch import find_notches
from core.reasons import cardiac as reasons
from core.results.catalogue import CENTRAL, WAVE_SEPARATION
from core.results.gate import gated
from core.results.timing import Timing

# Of systolic pressure. Undistorted waves of simulated adults differ by -1 ± 2 mmHg.
ROUTES_PART_MMHG = 7.0
NOTCH_SEARCH_BEATS = 4  # the notch finder wants a few beats in a row


def estimate_central_pressure(timing: Timing) -> CentralPressure:
    """Aortic pressure through a generalised transfer function from each carotid or arm pulse.

    The site nearest the aorta that gives a pressure leads. Without a cuff reading or a channel in
    mmHg, only the shape and its indices are given.
    """
    ejection_s = carotid_ejection_s(timing)
    names = [name for name in CONTOUR_SITES if name in timing.sites]
    routes = {name: _route(timing, name, ejection_s) for name in names}
    if not routes:
        why = reasons.NO_UPPER_PULSE
        return CentralPressure(reason=why, reasons={each.name: why for each in CENTRAL.results})
    site = min(names, key=lambda n: (routes[n].systolic_mmhg is None, routes[n].beat is None))
    lead = routes[site]
    if lead.beat is None:
        return CentralPressure(**vars(lead), routes=routes)
    apart_mmhg = _apart_mmhg(routes)
    return CentralPressure(
        **vars(lead),
        site=site,
        from_cuff=lead.beat.in_mmhg and needs_cuff(timing, site),
        routes=routes,
        routes_apart_mmhg=apart_mmhg,
        warning=_warning(timing, apart_mmhg),
    )


def _route(timing: Timing, name: str, ejection_s: float | None) -> AorticRoute:
    sheet = ValueSheet()
    with sheet.entering(*(result.name for result in CENTRAL.results)):
        wave, scaled = scaled_wave(timing, name)
        aortic = _aortic_wave(wave, name)
        if scaled:
            sheet.values["site_pressure"] = wave.beat
        else:
            aortic = aortic.scaled(0, aortic.form_factor)
        if ejection_s is None:
            ejection_s = _own_ejection_s(wave)
        enter_shape(sheet, timing, aortic, artery="aortic", scaled=scaled, ejection_s=ejection_s)
        with sheet.entering(*(result.name for result in WAVE_SEPARATION)):
            _enter_separation(sheet, aortic, ejection_s, scaled=scaled)
        if not scaled:
            raise Unmeasurable(reasons.NEEDS_CUFF)
    reason = sheet.reasons.get("systolic_mmhg")
    route = AorticRoute(**sheet.values, reason=reason, reasons=sheet.reasons)
    return gated(CENTRAL, route, beat=None, waves=None)


def _aortic_wave(wave: SiteWave, name: str) -> SiteWave:
    """The site's wave with the aortic beat for its own, timed from the aortic foot."""
    cycle = to_aorta(wave.cycle, wave.beat_rate_hz, name)
    start = int(np.diff(cycle, append=cycle[0]).argmax()) - round(0.15 * wave.beat_rate_hz)
    foot = start + round(tangent_foot(np.roll(cycle, -start)))
    steps = np.rint(wave.beat_times_s * wave.beat_rate_hz).astype(int)
    return replace(wave, beat=cycle[(foot + steps) % cycle.size])


def _own_ejection_s(wave: SiteWave) -> float | None:
    """From the site's own notch, which the transfer function would blur."""
    period_s = wave.cycle.size / wave.beat_rate_hz
    beats = np.tile(wave.cycle, NOTCH_SEARCH_BEATS)
    feet_s = period_s * np.array([1, 2])
    notch_s = find_notches(beats, wave.beat_rate_hz, feet_s)[0]
    return float(notch_s - feet_s[0]) if np.isfinite(notch_s) else None


def _enter_separation(
    sheet: ValueSheet, aortic: SiteWave, ejection_s: float | None, *, scaled: bool
) -> None:
    if ejection_s is None:
        raise Unmeasurable(reasons.NO_AORTIC_NOTCH)
    waves = separate_waves(aortic.beat_times_s, aortic.beat, ejection_s)
    forward = float(np.ptp(waves.forward))
    backward = float(np.ptp(waves.backward))
    sheet.values["waves"] = waves
    sheet.values["reflection_magnitude"] = backward / forward
    if scaled:
        sheet.values["forward_mmhg"] = forward
        sheet.values["backward_mmhg"] = backward


def _apart_mmhg(routes: Mapping[str, AorticRoute]) -> float | None:
    """From the arm's route that lies furthest from the carotid's."""
    systolic = {n: r.systolic_mmhg for n, r in routes.items() if r.systolic_mmhg is not None}
    if "carotid" not in systolic:
        return None
    differences = [systolic["carotid"] - systolic[name] for name in ARM_SITES if name in systolic]
    return max(differences, key=abs, default=None)


def _warning(timing: Timing, apart_mmhg: float | None) -> str | None:
    if apart_mmhg is not None and abs(apart_mmhg) > ROUTES_PART_MMHG:
        return reasons.ROUTES_PART.filled(mmhg=abs(apart_mmhg))
    if timing.beats.irregular:
        return reasons.IRREGULAR_ESTIMATE
    return None
