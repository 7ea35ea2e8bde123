"""`upstroke records protect`, `users` and `recovery-key`."""

import argparse

from clinician_app.cli.flags import file_path
from clinician_app.cli.records.actions import Actions, add_json_flag, show_rows, tell
from clinician_app.cli.records.signing_in import ask_name, new_password, open_records
from core.errors import InputError
from core.records import USER_ROLES, Records, is_protected

KEEP_THE_KEY = (
    "Print this recovery key and lock it away. It opens the records and their backups with no "
    "password, and without it or a password nobody can."
)


def add_actions(actions: Actions) -> None:
    actions.add(
        "protect",
        "encrypt the records, make --user their administrator, and print the recovery key",
        _protect,
    )
    users = actions.add("users", "list, add, change or remove users of protected records", _users)
    change = users.add_mutually_exclusive_group()
    change.add_argument("--add", metavar="NAME", help="add this user, by default as an operator")
    change.add_argument("--remove", metavar="NAME", help="remove this user")
    change.add_argument("--set-role", metavar="NAME", help="give this user the --role")
    change.add_argument("--set-password", metavar="NAME", help="give this user a new password")
    users.add_argument("--role", choices=USER_ROLES, help="for --add and --set-role")
    users.add_argument(
        "--new-password-file",
        type=file_path,
        metavar="FILE",
        help="for --add and --set-password; otherwise you are asked",
    )
    add_json_flag(users)
    actions.add("recovery-key", "print the recovery key again, for an administrator", _print_key)


def _protect(options: argparse.Namespace) -> None:
    if is_protected():
        raise InputError("These records are protected already.")
    name = options.user or ask_name("Name of the first user")
    password = new_password(options.password_file, "--password-file")
    with Records() as records:
        print(records.protect(name, password), flush=True)
    tell(KEEP_THE_KEY)
    tell("Backups that were made by hand are still unencrypted. Make a new one, and erase those.")


def _users(options: argparse.Namespace) -> None:
    if options.role and not (options.add or options.set_role):
        raise InputError("--role applies only to --add and --set-role.")
    if options.set_role and not options.role:
        raise InputError("--set-role needs --role.")
    with open_records(options) as records:
        if not records.protected:
            raise InputError("These records have no users. `upstroke records protect` makes one.")
        users = records.users
        if options.add:
            users.add(options.add, options.role or "operator", _new_password(options))
        elif options.remove:
            users.remove(options.remove)
        elif options.set_role:
            users.set_role(options.set_role, options.role)
        elif options.set_password:
            users.set_password(options.set_password, _new_password(options))
        rows = [{"name": user.name, "role": user.role} for user in users.all()]
    show_rows(rows, options.json, "users")


def _new_password(options: argparse.Namespace) -> str:
    return new_password(options.new_password_file, "--new-password-file")


def _print_key(options: argparse.Namespace) -> None:
    with open_records(options) as records:
        print(records.users.recovery_key())
    tell(KEEP_THE_KEY)
