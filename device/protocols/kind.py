"""What the registry knows of a kind of device."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from device.profiles import Profile
from device.protocols.decoder import Decoder
from device.protocols.emulation import Emulation


@dataclass(frozen=True)
class Setup:
    """What the user stated. `wired` holds the inputs that were given a role."""

    rate_hz: float | None = None
    wired: Collection[str] = ()
    profile: Profile | None = None


@dataclass(frozen=True, kw_only=True)
class DeviceKind:
    """Both ends of one wire format.

    Detection waits `answer_s` at each of `bauds`, of which the first is the usual one, and at
    each of `rare_bauds` too once garbled bytes have come. With no `answer_s` it is not tried.
    `has_bootloader` says that opening its port may restart it.
    """

    title: str
    decoder: Callable[[Setup], Decoder]
    emulation: type[Emulation]
    bauds: tuple[int, ...]
    rare_bauds: tuple[int, ...] = ()
    answer_s: float | None = None
    has_bootloader: bool = True
    needs_rate: bool = False
    needs_frame: bool = False
