"""Profiles as files."""

import tomllib
from dataclasses import replace
from datetime import date
from pathlib import Path

from core.errors import InputError
from core.sensors.keys import LONGEST_PROFILE_TEXT
from core.support.files import atomic_write
from device.profiles.profile import Profile
from device.profiles.tables import profile_from_table, profile_table

LARGEST_PROFILE_BYTES = 100_000


def read_profile(path: str | Path) -> Profile:
    """A profile without a name takes its file's. Raises InputError with the key and the cause."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_PROFILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the profile {path}: {error.strerror or error}.") from error
    if len(data) > LARGEST_PROFILE_BYTES:
        raise InputError(f"{path} is too large to be a profile.")
    try:
        profile = profile_from_table(tomllib.loads(data.decode("utf-8-sig")))
    except InputError as error:
        raise InputError(f"The profile {path} cannot be used. {error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"The profile {path} is not TOML in UTF-8: {error}.") from error
    stem = "".join(filter(str.isprintable, path.stem))[:LONGEST_PROFILE_TEXT]
    return replace(profile, name=profile.name or stem)


def write_profile(path: Path, profile: Profile, *, overwrite: bool = False) -> None:
    with atomic_write(path, overwrite=overwrite) as scratch:
        scratch.write_text(profile_text(profile), encoding="utf-8")


def profile_text(profile: Profile) -> str:
    """Each channel is written by itself, so that it gets a `[[channel]]` that is easy to edit."""
    import tomli_w

    table = profile_table(profile)
    entries = table.pop("channel")
    sections = [tomli_w.dumps(table)]
    for entry in entries:
        if "checked_on" in entry:
            entry["checked_on"] = date.fromisoformat(entry["checked_on"])
        text = tomli_w.dumps({"channel": entry}).removeprefix("[channel]\n")
        sections.append(f"[[channel]]\n{text}")
    return "\n".join(sections).lstrip()
