"""One round of sites in turn: which are taken, which skipped, and which is next."""

from dataclasses import dataclass, field

from core.inputs.in_turn import join_in_turn
from core.inputs.recording import Recording
from core.results.timing import Site


@dataclass(eq=False)
class Take:
    """`site` is its analysis, once that has been made."""

    recording: Recording
    site: Site | None = None


@dataclass
class Round:
    """A site that is being redone keeps its earlier take until there is a new one."""

    sites: tuple[str, ...] = ()
    takes: dict[str, Take] = field(default_factory=dict)  # in the order in which they were made
    skipped: set[str] = field(default_factory=set)
    redoing: str | None = None

    @property
    def current(self) -> str | None:
        """None once every site is taken or skipped."""
        if self.redoing is not None:
            return self.redoing
        return next((site for site in self.sites if not self.is_past(site)), None)

    def is_past(self, site: str) -> bool:
        return site in self.takes or site in self.skipped

    def take(self, recording: Recording) -> None:
        site = self.current
        assert site is not None
        self.takes.pop(site, None)
        self.takes[site] = Take(recording)
        self.skipped.discard(site)
        self.redoing = None

    def skip(self) -> None:
        site = self.current
        if site is not None and site not in self.takes:
            self.skipped.add(site)
        self.redoing = None

    def redo(self, site: str) -> None:
        if self.is_past(site):
            self.redoing = site

    def joined(self) -> Recording | None:
        parts = [take.recording for take in self.takes.values()]
        if len(parts) < 2:
            return parts[0] if parts else None
        return join_in_turn(parts)
