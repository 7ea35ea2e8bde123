"""The users of protected records."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from core.clinical import FieldError
from core.errors import InputError
from core.records.database import Database
from core.records.errors import SignInError, explained
from core.records.protection import key_files, recovery_key
from core.records.protection.access import Credentials, current_keyring, sign_in
from core.records.protection.keyring import Account, Keyring
from core.records.protection.roles import USER_ROLES, User, require
from core.records.texts import check_choice


class Users:
    """An administrator manages them; each may change their own password."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[User]:
        """Empty if the records are not protected."""
        if self._database.key is None:
            return []
        return [account.user for account in self._keyring().accounts]

    def sign_in(self, credentials: Credentials) -> User:
        database = self._database
        keyring = self._keyring()
        try:
            access = sign_in(database.path, keyring, credentials)
        except SignInError:
            account = keyring.account(credentials.user)
            # An unknown name is not kept: it may be a password, typed in the wrong place.
            database.try_to_log("refused a sign-in", account.user.name if account else "")
            raise
        assert access.user is not None
        database.user = access.user
        database.try_to_log("signed in")
        return access.user

    def add(self, name: str, role: str, password: str) -> User:
        require(self._database.user, "administer")
        new = Account.new(name, role, password, self._key())
        with self._editing("added a user", f"{new.user.name}, {role}") as accounts:
            if taken := self._keyring().account(new.user.name):
                raise FieldError(f"There is a user called {taken.user.name} already.", "name")
            accounts[new.user.name] = new
        return new.user

    def remove(self, name: str) -> None:
        """Their password still opens the backups that were made before."""
        require(self._database.user, "administer")
        user = self._account(name).user
        if user == self._database.user:
            raise InputError("You cannot remove yourself. Another administrator can.")
        with self._editing("removed a user", user.name) as accounts:
            del accounts[user.name]

    def set_role(self, name: str, role: str) -> None:
        require(self._database.user, "administer")
        check_choice("role", role, USER_ROLES)
        account = self._account(name)
        old = account.user
        new = replace(old, role=role)
        with self._editing("changed a user's role", f"{old.name}: {old.role} → {role}") as accounts:
            accounts[old.name] = replace(account, user=new)
        if self._database.user == old:
            self._database.user = new

    def set_password(self, name: str, password: str) -> None:
        user = self._account(name).user
        if user != self._database.user:
            require(self._database.user, "administer")
        new = Account.new(user.name, user.role, password, self._key())
        with self._editing("changed a user's password", user.name) as accounts:
            accounts[user.name] = new

    def recovery_key(self) -> str:
        """To print it again. It is the records' own key, so it never changes."""
        require(self._database.user, "administer")
        key = self._key()
        self._database.log("looked at the recovery key")
        return recovery_key.printed(key)

    @contextmanager
    def _editing(self, action: str, detail: str) -> Iterator[dict[str, Account]]:
        """The database's write lock keeps two processes from editing the keyring at once."""
        with self._database.write():
            accounts = {account.user.name: account for account in self._keyring().accounts}
            yield accounts
            if not any(account.user.role == "administrator" for account in accounts.values()):
                raise InputError("The records need at least one administrator.")
            self._database.log(action, None, detail)
            key_files.write_keyring(self._database.path, Keyring.of(accounts.values(), self._key()))

    def _key(self) -> bytes:
        if self._database.key is None:
            raise InputError("These records are not protected, so they have no users.")
        return self._database.key

    def _keyring(self) -> Keyring:
        with explained(self._database.path):
            return current_keyring(self._database.path, self._key())

    def _account(self, name: str) -> Account:
        if account := self._keyring().account(name):
            return account
        raise InputError(f"There is no user called {name}.")
