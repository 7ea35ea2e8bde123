"""The users, each with the records' key wrapped by their password.

The key is random. For each user, Argon2id turns the password into a Fernet key that encrypts it;
both come from the `cryptography` library. The keyring must be read before the database can be, so
it is a file beside it, and is appended to each backup. Its checksum tells damage from a wrong
password, and its HMAC keeps anyone without the key from changing a name or a role.
"""

import base64
import hashlib
import hmac
import json
import secrets
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from core.clinical import FieldError
from core.records import names
from core.records.errors import DECODING_ERRORS
from core.records.protection.roles import USER_ROLES, User
from core.records.texts import check_choice, needed_line
from core.records.values import rebuild, to_json

if TYPE_CHECKING:
    from cryptography.fernet import Fernet

SHORTEST_PASSWORD = 8  # NIST SP 800-63B
RECOVERY_USER = User("Recovery key", "administrator")


@dataclass(frozen=True)
class HashCost:
    memory_kib: int
    passes: int
    lanes: int


PASSWORD_COST = HashCost(memory_kib=64 * 1024, passes=3, lanes=4)  # RFC 9106, section 4


@dataclass(frozen=True)
class Account:
    user: User
    cost: HashCost
    salt: str
    wrapped_key: str = field(repr=False)

    @classmethod
    def new(cls, name: str, role: str, password: str, key: bytes) -> "Account":
        name = needed_line("name", name)
        check_choice("role", role, USER_ROLES)
        if names.fold(name) in ("", names.fold(RECOVERY_USER.name)):
            raise FieldError(f"'{name}' cannot be a user's name.", "name")
        if len(password) < SHORTEST_PASSWORD:
            raise FieldError(
                f"A password needs at least {SHORTEST_PASSWORD} characters.", "password"
            )
        salt = secrets.token_hex(16)
        wrapped_key = _wrapper(password, salt, PASSWORD_COST).encrypt(key).decode()
        return cls(User(name, role), PASSWORD_COST, salt, wrapped_key)

    def unwrap(self, password: str) -> bytes | None:
        """None for a wrong password."""
        from cryptography.fernet import InvalidToken

        try:
            return _wrapper(password, self.salt, self.cost).decrypt(self.wrapped_key)
        except InvalidToken:
            return None


@dataclass(frozen=True)
class Keyring:
    accounts: tuple[Account, ...]
    signature: str

    @classmethod
    def of(cls, accounts: Iterable[Account], key: bytes) -> "Keyring":
        accounts = tuple(accounts)
        return cls(accounts, hmac.new(key, to_json(accounts).encode(), "sha256").hexdigest())

    @classmethod
    def from_bytes(cls, data: bytes) -> "Keyring | None":
        """None if it is damaged."""
        text, _, checksum = data.strip().rpartition(b"\n")
        if hashlib.sha256(text).hexdigest().encode() != checksum:
            return None
        try:
            return rebuild(cls, json.loads(text))
        except DECODING_ERRORS:
            return None

    def to_bytes(self) -> bytes:
        text = to_json(self)
        return f"{text}\n{hashlib.sha256(text.encode()).hexdigest()}\n".encode()

    def belongs_to(self, key: bytes) -> bool:
        """Whether this is the key that it wraps, and nobody without that key has changed it."""
        return hmac.compare_digest(self.signature, Keyring.of(self.accounts, key).signature)

    def account(self, name: str) -> Account | None:
        """Whatever the case or the accents."""
        for account in self.accounts:
            if names.fold(account.user.name) == names.fold(name):
                return account
        return None


def _wrapper(password: str, salt: str, cost: HashCost) -> "Fernet":
    from cryptography.fernet import Fernet
    from cryptography.hazmat.primitives.kdf.argon2 import Argon2id

    hasher = Argon2id(
        salt=bytes.fromhex(salt),
        length=32,
        iterations=cost.passes,
        lanes=cost.lanes,
        memory_cost=cost.memory_kib,
    )
    # Keyboards and systems compose the same letter in different ways.
    typed = unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")
    return Fernet(base64.urlsafe_b64encode(hasher.derive(typed)))
