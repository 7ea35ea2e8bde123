"""Who is signed in, and what each role may do."""

from dataclasses import dataclass

from core.records.errors import NotAllowedError

USER_ROLES = ("operator", "physician", "administrator")
# Every user may measure, correct, report and back up. These need one role, or get this refusal.
_RIGHTS = {
    "sign": ("physician", "Only a physician who is signed in can sign a report."),
    "delete": ("administrator", "Only an administrator can delete from the records."),
    "administer": ("administrator", "Only an administrator can do this."),
}


@dataclass(frozen=True)
class User:
    name: str
    role: str


def may(user: User | None, right: str) -> bool:
    """With no user the records are unprotected: all is allowed, but nobody's signature counts."""
    if user is None:
        return right != "sign"
    return user.role == _RIGHTS[right][0]


def require(user: User | None, right: str) -> None:
    if not may(user, right):
        raise NotAllowedError(_RIGHTS[right][1])
