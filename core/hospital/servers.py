"""The hospital's servers, as the clinic enters them."""

import re
from dataclasses import asdict, dataclass
from typing import Self

from core.errors import InputError
from core.records import Records

HOSPITAL_PREFERENCE = "hospital"
OWN_AE_TITLE = "UPSTROKE"
LONGEST_AE_TITLE = 16
HIGHEST_PORT = 65535
SEND_WHEN = {
    "issued": "Every issued report",
    "signed": "Signed reports only",
    "asked": "Only when asked",
}
_ADDRESS = re.compile(r"(.+)@(?:\[([\w:.%]+)\]|([\w.-]+)):([0-9]{1,5})")


@dataclass(frozen=True)
class Server:
    ae_title: str
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """From `AE@HOST:PORT`. An IPv6 host stands in square brackets."""
        found = _ADDRESS.fullmatch(text.strip())
        if found is None:
            raise InputError(
                f"'{text.strip()}' is not a server's address. Give its AE title, host and port, "
                "as AE@HOST:PORT."
            )
        title, bracketed_host, host, port = found.groups()
        if not 1 <= int(port) <= HIGHEST_PORT:
            raise InputError(f"The port must be from 1 to {HIGHEST_PORT}, not {port}.")
        return cls(checked_ae_title(title), bracketed_host or host, int(port))

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.ae_title}@{host}:{self.port}"


@dataclass(frozen=True, kw_only=True)
class Hospital:
    """`worklist` and `archive` are addresses, empty where the clinic has no such server.

    `modality` and `own_station_only` narrow the worklist. `encoding` is the Python codec of
    replies that name no character set, if the clinic knows it.
    """

    own_title: str = OWN_AE_TITLE
    worklist: str = ""
    modality: str = ""
    own_station_only: bool = False
    encoding: str = ""
    archive: str = ""
    send_when: str = "issued"

    def __post_init__(self) -> None:
        object.__setattr__(self, "own_title", checked_ae_title(self.own_title))
        for field in ("worklist", "archive"):
            text = getattr(self, field).strip()
            object.__setattr__(self, field, str(Server.parse(text)) if text else "")
        if not re.fullmatch(r"[A-Z0-9_]{0,16}", self.modality):
            raise InputError(f"The modality is a code such as US or OT, not '{self.modality}'.")

    @classmethod
    def of(cls, records: Records) -> Self:
        return cls(**records.preferences.get(HOSPITAL_PREFERENCE, {}))

    def save(self, records: Records) -> None:
        records.preferences.set(HOSPITAL_PREFERENCE, None if self == Hospital() else asdict(self))


def checked_ae_title(text: str) -> str:
    title = text.strip()
    plain = title.isascii() and title.isprintable() and "\\" not in title
    if not plain or not 1 <= len(title) <= LONGEST_AE_TITLE:
        raise InputError(
            f"An AE title is 1 to {LONGEST_AE_TITLE} plain letters, digits or signs, without a "
            f"backslash. '{title}' is not."
        )
    return title
