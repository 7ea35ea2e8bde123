"""`upstroke records backup`, `restore`, `check` and `repair`."""

import argparse

from clinician_app.cli.flags import add_overwrite_flag, file_path
from clinician_app.cli.records.actions import Actions, tell
from clinician_app.cli.records.signing_in import open_records, signed_in
from core.errors import InputError
from core.records import back_up, repair, restore


def add_actions(actions: Actions) -> None:
    backup = actions.add("backup", "write all the records to one checked file", _back_up)
    where = backup.add_mutually_exclusive_group(required=True)
    where.add_argument("file", type=file_path, nargs="?", help="the file to write")
    where.add_argument(
        "--daily", action="store_true", help="make the daily backup now, and drop the oldest"
    )
    backup.add_argument(
        "--folder", type=file_path, help="with --daily: where the daily backups go from now on"
    )
    add_overwrite_flag(backup)
    restoring = actions.add(
        "restore", "replace the records with a backup; the old are kept", _restore
    )
    restoring.add_argument("file", type=file_path, help="the backup")
    check = actions.add("check", "look for damage, and verify the audit trail", _check)
    check.add_argument(
        "--seal", default="", help="one that an earlier check printed, to look for in the trail"
    )
    actions.add("repair", "remove damage and keep the rest; the damaged file is kept", _repair)


def _back_up(options: argparse.Namespace) -> None:
    target = options.file
    if options.daily:
        with open_records(options) as records:
            if options.folder is not None:
                records.daily_backup.set_folder(options.folder)
            target = records.daily_backup.run()
    elif options.folder is not None:
        raise InputError("--folder applies only to --daily.")
    else:
        signed_in(
            options, lambda given: back_up(target, overwrite=options.overwrite, credentials=given)
        )
    tell(f"Wrote {target}")


def _restore(options: argparse.Namespace) -> None:
    kept = signed_in(options, lambda given: restore(options.file, credentials=given))
    tell(f"Restored {options.file}")
    if kept is not None:
        tell(f"The records that it replaced are kept in {kept}")


def _check(options: argparse.Namespace) -> int:
    with open_records(options, read_only=True) as records:
        found = records.damage()
        verdict = records.audit.verify(options.seal)
    for damage in found:
        print(f"Damaged: {damage.what}. `upstroke records repair` removes it. {damage.remedy}")
    if not found:
        print("No damage was found.")
    print(verdict.text)
    print(f"Seal: {verdict.seal}")
    return 0 if verdict.ok and not found else 1


def _repair(options: argparse.Namespace) -> None:
    told = signed_in(options, lambda given: repair(credentials=given))
    print("\n".join(told) or "No damage was found, so nothing was changed.")
