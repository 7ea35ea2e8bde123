"""Which beats are worth a look, and at which site."""

from core.inputs.recording import SEGMENTS
from core.results.timing import Timing
from core.support.arrays import Flags


def doubts_by_site(timing: Timing) -> dict[str, Flags]:
    """A doubt about a transit goes to the foot that was moved, or else to the farther site."""
    doubts = {role: site.doubtful.copy() for role, site in timing.sites.items()}
    for name, segment in timing.segments.items():
        near, far = SEGMENTS[name]
        if near not in doubts or far not in doubts:
            continue
        unexplained = segment.doubtful & ~doubts[near] & ~doubts[far]
        at_near = timing.sites[near].moved & ~timing.sites[far].moved
        doubts[near] |= unexplained & at_near
        doubts[far] |= unexplained & ~at_near
    return doubts
