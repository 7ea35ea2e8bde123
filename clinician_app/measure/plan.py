"""Which sites a measurement takes, together or in turn, and when their signals will do."""

from dataclasses import dataclass, replace

from core.analysis import Analysis
from core.inputs.recording import OPTICAL_ROLES, SEGMENTS, SITES, Recording
from core.inputs.subject import Subject
from device.layout import Layout

MODES = {
    "together": "All sites together",
    "aortic": "Carotid and femoral only",
    "in_turn": "One sensor, sites in turn",
}
GOOD_ENOUGH = ("good", "fair")


@dataclass(frozen=True)
class Plan:
    layout: Layout
    mode: str
    wanted: tuple[str, ...]  # the sites that must be good before hands-free capture

    @classmethod
    def of(cls, layout: Layout, mode: str, subject: Subject) -> "Plan":
        segments = ["aortic"]
        if mode != "aortic":
            segments += subject.paths_cm
        sites = tuple(dict.fromkeys(site for name in segments for site in SEGMENTS[name]))
        if mode == "in_turn":
            return cls(layout, mode, sites)
        present = [each.role for each in layout.channels if each.role in SITES]
        return cls(layout, mode, tuple(s for s in sites if s in present) or tuple(present))

    @property
    def steps(self) -> tuple[str, ...]:
        """The sites in turn; empty when they are taken together."""
        return self.wanted if self.mode == "in_turn" else ()

    @property
    def obstacle(self) -> str | None:
        roles = {each.role for each in self.layout.channels}
        if self.steps and "ecg" not in roles:
            return "Sites in turn are timed from the ECG. Under Device, say which input it is."
        if not roles & set(SITES) and (self.steps or not roles - {None}):
            return "No input has a site yet. Under Device, say which input is which."
        return None

    @property
    def has_gated_ppg(self) -> bool:
        """Whether there is an optical channel, and an ECG to open its windows."""
        roles = set(self.inputs(0).values()) if self.obstacle is None else set()
        return "ecg" in roles and not roles.isdisjoint(OPTICAL_ROLES)

    def inputs(self, step: int) -> dict[int, str]:
        """The role that each input in use has at this step, by its place in the stream."""
        roles = {place: each.role for place, each in enumerate(self.layout.channels) if each.role}
        if self.mode == "aortic":
            return {
                p: role for p, role in roles.items() if role in self.wanted or role not in SITES
            }
        if not self.steps:
            return roles
        site = self.steps[step]
        sensors = {role: p for p, role in roles.items() if role in SITES}
        # Nobody can move the simulated box's sensor, so its own wave for that site stands in.
        sensor = sensors.get(site if self.layout.simulated else "carotid", min(sensors.values()))
        return {p: role for p, role in roles.items() if role in ("ecg", "pcg")} | {sensor: site}

    def labelled(self, recording: Recording, step: int) -> Recording:
        """Inputs that are not in use are kept, without a role."""
        roles = self.inputs(step)
        channels = (replace(each, role=roles.get(p)) for p, each in enumerate(recording.channels))
        return replace(recording, channels=tuple(channels))

    def waiting_for(self, analysis: Analysis, step: int) -> list[str]:
        """What stands in the way of hands-free capture, in words."""
        needed = ("ecg", self.steps[step]) if self.steps else ("ecg", *self.wanted)
        quality = analysis.channel_quality
        late = [
            role for role in needed if role in quality and quality[role].level not in GOOD_ENOUGH
        ]
        if late:
            return [f"a good {role.replace('ecg', 'ECG')} signal" for role in late[:2]]
        for name, segment in analysis.segments.items():
            if not self.steps and set(SEGMENTS[name]) <= set(needed) and not segment.quality.usable:
                return [f"the {name} segment ({segment.reason})"]
        return []
