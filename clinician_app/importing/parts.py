"""The files or blocks of sites in turn, and what can be guessed about each."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from clinician_app.importing.preview import Preview, load_preview
from core.errors import InputError
from core.formats.assembly import assemble
from core.formats.names import claim_of
from core.formats.reader import reading
from core.formats.roles import Roles
from core.inputs.recording import PULSE_ROLES, SITES, Recording

AS_NAMED = "named"  # in place of a site: the part has several pulses, whose headers name theirs
LEFT_OUT_PART = "left out"
MOST_BLOCKS_AS_PARTS = 12  # each means reading the file again


@dataclass(eq=False)
class Part:
    """`ecg` and `pulse` are signal numbers. These and `site` are None until they are chosen."""

    title: str
    preview: Preview
    ecg: int | None = None
    pulse: int | None = None
    site: str | None = None

    @property
    def named_pulses(self) -> dict[str, int]:
        numbers = self.preview.guess.numbers
        return {role: number for role, number in numbers.items() if role in PULSE_ROLES}

    @property
    def missing(self) -> str | None:
        """What is still to be chosen."""
        if self.site is None:
            return "site"
        if self.ecg is None:
            return "ECG"
        if self.pulse is None and self.site != AS_NAMED:
            return "pulse"
        return None

    def recording(self, rate_hz: float | None) -> Recording:
        assert self.ecg is not None and self.site is not None
        numbers = {"ecg": self.ecg}
        if self.site == AS_NAMED:
            numbers |= self.named_pulses
        elif self.pulse is not None:
            numbers[self.site] = self.pulse
        sounds = self.preview.guess.numbers.get("pcg")
        if sounds is not None and sounds not in numbers.values():
            numbers["pcg"] = sounds
        with reading(Path(self.title)):
            recording = assemble(self.preview.source, Roles(numbers), rate_hz)
        return replace(recording, source=self.title)


def load_parts(paths: Sequence[Path]) -> tuple[list[Part], list[str]]:
    """A part for each file, or for each block of one, and why any file could not be read."""
    parts = []
    problems = []
    for path in paths:
        try:
            parts += _parts_of(path)
        except InputError as error:
            problems.append(str(error))
    return parts, problems


def forget_shared_sites(new: Sequence[Part], earlier: Sequence[Part]) -> None:
    """One sensor has one header at every site, so a site that is guessed twice is no guess."""
    counts = Counter(part.site for part in (*earlier, *new))
    for part in new:
        if counts[part.site] > 1 and part.site != AS_NAMED:
            part.site = None


def _parts_of(path: Path) -> list[Part]:
    whole = load_preview(path)
    count = len(whole.source.blocks)
    if not 1 < count <= MOST_BLOCKS_AS_PARTS:
        return [_guessed(path.name, whole, [path.stem])]
    parts = []
    for number in range(1, count + 1):
        block = load_preview(path, number)
        comments = [comment.text for comment in block.source.comments]
        parts.append(_guessed(f"{path.name}, block {number}", block, comments))
    return parts


def _guessed(title: str, preview: Preview, hints: Sequence[str]) -> Part:
    """The site is the one that a file's name or a block's comment gives, or else the header."""
    part = Part(title, preview, ecg=preview.guess.numbers.get("ecg"))
    pulses = part.named_pulses
    others = [
        signal.number
        for signal in preview.source.signals
        if signal.number not in preview.guess.numbers.values()
    ]
    claims = [claim_of(hint) for hint in hints]
    hinted = {each.role for each in claims if each and each.role in SITES and not each.site_assumed}
    if len(hinted) == 1:
        part.site = hinted.pop()
    elif len(pulses) > 1:
        part.site = AS_NAMED
    elif pulses.keys() - preview.guess.notes.keys():  # a note says that the site was assumed
        (part.site,) = pulses
    if part.site in pulses:
        part.pulse = pulses[part.site]
    elif len(pulses) == 1:
        (part.pulse,) = pulses.values()
    elif not pulses and len(others) == 1 and part.ecg is not None:
        part.pulse = others[0]
    return part
