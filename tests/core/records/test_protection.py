import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.records import (
    Credentials,
    DamagedError,
    InUseError,
    NotAllowedError,
    Records,
    SignInError,
    User,
    back_up,
    is_protected,
    repair,
    restore,
)
from core.records.protection import conversion, recovery_key
from core.records.protection.keyring import Keyring
from tests.core.records.examples import ADMIN, PDF, contents, demo_patient, fill, plain_files, ramp

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "records-v1.sqlite3"
NURSE = Credentials("Demo nurse", "Demo 비밀번호 one")
DOCTOR = Credentials("Demo doctor", "Demo password two")


@pytest.fixture
def key(tmp_path):
    """The recovery key of closed, protected records, backed up before and after protecting."""
    with Records() as records:
        fill(records)
        records.back_up(tmp_path / "plain")
        key = records.protect(ADMIN.user, ADMIN.password)
        records.users.add(NURSE.user, "operator", NURSE.password)
        records.users.add(DOCTOR.user, "physician", DOCTOR.password)
        records.back_up(tmp_path / "encrypted")
    return key


def test_protecting_keeps_everything_and_leaves_no_plain_copy(data_folder, tmp_path):
    data_folder.mkdir()
    (data_folder / "records.sqlite3").write_bytes(b"x" * 100 + FORMAT_1.read_bytes()[100:])
    restore(FORMAT_1)  # which sets the damaged file aside
    shutil.copy(FORMAT_1, data_folder / "backups" / "old.sqlite3")
    with Records() as records:
        fill(records)
        records.patients.delete(records.patients.add(demo_patient("Demo last")).id)
        records.daily_backup.set_folder(tmp_path)
        daily = records.daily_backup.run()
        kept = records.restore(daily)
        before = contents(records)
        assert len(plain_files(data_folder / "backups", tmp_path)) == 4
        records.protect(ADMIN.user, ADMIN.password)
        records.captures.append(records.captures.begin(1), replace(ramp(0, 9), source="Demo Zoë"))
        assert contents(records) == before
        assert records.audit.verify().ok
    assert plain_files(data_folder, tmp_path) == []
    with Records(credentials=ADMIN) as records:
        assert (
            records.patients.add(demo_patient()).id > max(k for k in before if type(k) is int) + 1
        )
        for backup in (kept, daily, data_folder / "backups" / "old.sqlite3"):
            records.restore(backup)
            assert records.patients.search("zoe")
    assert plain_files(data_folder, tmp_path) == []


@pytest.mark.parametrize("obstacle", ["disk", "reader", "daily folder", "password"])
def test_a_conversion_that_fails_changes_nothing(
    records, data_folder, tmp_path, monkeypatch, obstacle
):
    fill(records)
    (tmp_path / "daily").mkdir()
    records.daily_backup.set_folder(tmp_path / "daily")
    daily = records.daily_backup.run()
    before = contents(records)
    password = "short" if obstacle == "password" else ADMIN.password
    if obstacle == "disk":
        monkeypatch.setattr(conversion, "_encrypt_backup", lambda *_: Path("/no/such").touch())
    elif obstacle == "daily folder":
        daily = (tmp_path / "daily").rename(tmp_path / "away") / daily.name
    with Records(read_only=True) as reader:
        if obstacle != "reader":
            reader.close()
        with pytest.raises(InUseError if obstacle == "reader" else InputError):
            records.protect(ADMIN.user, password)
    assert not (is_protected() or records.protected)
    assert contents(records) == before
    assert plain_files(tmp_path) == [daily]
    assert [*data_folder.glob(".*"), *tmp_path.rglob(".*"), *data_folder.glob("*keys")] == []


@pytest.mark.parametrize(
    "wrong",
    [
        None,
        replace(ADMIN, password=NURSE.password),
        replace(ADMIN, user="Demo nobody"),
        Credentials(recovery_key=recovery_key.printed(bytes(32))),
        Credentials(recovery_key="ABCD-EFGH"),
    ],
)
def test_a_wrong_key_is_never_taken_for_damage(key, data_folder, tmp_path, wrong):
    before = (data_folder / "records.sqlite3").read_bytes()
    for attempt in (
        lambda: Records(credentials=wrong),
        lambda: Records(read_only=True, credentials=wrong),
        lambda: back_up(tmp_path / "new", credentials=wrong),
        lambda: restore(tmp_path / "plain", credentials=wrong),
        lambda: restore(tmp_path / "encrypted", tmp_path / "elsewhere", credentials=wrong),
        lambda: repair(credentials=wrong),
    ):
        with pytest.raises(SignInError):
            attempt()
    assert (data_folder / "records.sqlite3").read_bytes() == before
    assert not (data_folder / "backups").exists()


@pytest.mark.parametrize("place", [3, 2000, 20_000])
def test_damage_is_never_taken_for_a_wrong_key(key, data_folder, tmp_path, place):
    data = bytearray((data_folder / "records.sqlite3").read_bytes())
    data[place] ^= 1
    (data_folder / "records.sqlite3").write_bytes(data)
    for credentials in (ADMIN, Credentials(recovery_key=key)):
        with pytest.raises(DamagedError):
            Records(credentials=credentials)
    assert restore(tmp_path / "plain", credentials=ADMIN).read_bytes() == data
    with Records(credentials=NURSE) as records:
        assert records.patients.count() == 2
    assert plain_files(data_folder) == []


def test_each_role_does_only_what_is_its_own(key, tmp_path):
    with Records(credentials=NURSE) as records:
        for_administrators = (
            lambda: records.patients.delete(1),
            lambda: records.visits.delete(1),
            lambda: records.recordings.delete(1),
            lambda: records.studies.delete(1),
            lambda: records.remove_damaged(),
            lambda: records.restore(tmp_path / "encrypted"),
            lambda: records.daily_backup.set_folder(tmp_path),
            lambda: records.users.add("Demo", "administrator", "Demo password"),
            lambda: records.users.set_role(NURSE.user, "administrator"),
            lambda: records.users.set_password(ADMIN.user, "Demo password"),
            lambda: records.users.remove(ADMIN.user),
            lambda: records.users.recovery_key(),
        )
        for credentials in (NURSE, DOCTOR):
            records.sign_in(credentials)
            for attempt in for_administrators:
                with pytest.raises(NotAllowedError):
                    attempt()
        assert records.reports.issue(1, PDF, {}, signed=True).signed_by == DOCTOR.user
        for credentials in (NURSE, ADMIN):
            records.sign_in(credentials)
            with pytest.raises(NotAllowedError, match="physician"):
                records.reports.issue(1, PDF, {}, signed=True)
        records.patients.delete(1)
        assert records.users.recovery_key() == key
    for attempt in (repair, lambda **given: restore(tmp_path / "plain", **given)):
        with pytest.raises(NotAllowedError):
            attempt(credentials=DOCTOR)


def test_the_user_is_the_operator_and_can_change_during_a_recording(key):
    with Records(credentials=replace(NURSE, user="demo NURSE")) as records:
        records.preferences.set("operator", "Demo someone else")
        capture_id = records.captures.begin(1)
        records.captures.append(capture_id, ramp(0, 100))
        with pytest.raises(SignInError):
            records.sign_in(Credentials("Demo secret in the wrong box", "x"))
        assert records.user == User(NURSE.user, "operator")
        records.sign_in(DOCTOR)
        records.captures.append(capture_id, ramp(100, 200))
        entry = records.captures.finish(capture_id)
        assert (entry.duration_s, entry.operator) == (2, DOCTOR.user)
        lines = [(each.who, each.action, each.detail) for each in records.audit.entries(limit=3)]
    assert lines[1:] == [(DOCTOR.user, "signed in", ""), (NURSE.user, "refused a sign-in", "")]


def test_users_come_and_go_and_a_restore_brings_none_back(key, tmp_path):
    with Records(credentials=ADMIN) as records:
        for attempt, message in (
            (lambda: records.users.add("DEMO nurse", "operator", "Demo password"), "already"),
            (lambda: records.users.add("Demo", "boss", "Demo password"), "role"),
            (lambda: records.users.add("recovery key", "operator", "Demo password"), "name"),
            (lambda: records.users.set_role(ADMIN.user, "operator"), "one administrator"),
            (lambda: records.users.remove(ADMIN.user), "yourself"),
        ):
            with pytest.raises(InputError, match=message):
                attempt()
        records.users.remove(DOCTOR.user)
        records.sign_in(NURSE)
        records.users.set_password(NURSE.user, "Demo password three")
    restore(tmp_path / "encrypted", credentials=ADMIN)
    for old in (NURSE, DOCTOR):
        with pytest.raises(SignInError):
            Records(credentials=old)
    Records(credentials=replace(NURSE, password="Demo password three")).close()


def test_a_backup_opens_on_a_new_machine_with_a_password_or_the_key(key, tmp_path):
    for name, credentials in (("a", ADMIN), ("새 #1", Credentials(recovery_key=key.lower()))):
        assert restore(tmp_path / "encrypted", tmp_path / name, credentials=credentials) is None
        with Records(tmp_path / name, credentials=NURSE) as records:
            assert records.reports.figures(1) == {"name": "Demo Zoë"}


def test_plain_records_that_restore_a_protected_backup_become_protected(key, tmp_path):
    with Records(tmp_path / "other") as records:
        fill(records)
        kept = records.restore(tmp_path / "encrypted", ADMIN)
        assert records.user.name == ADMIN.user
        records.restore(kept)
    assert is_protected(tmp_path / "other")
    assert plain_files(tmp_path / "other") == []


@pytest.mark.parametrize("fate", ["lost", "damaged", "altered"])
@pytest.mark.parametrize("remedy", ["key", "backup"])
def test_the_records_outlive_their_list_of_users(key, data_folder, tmp_path, fate, remedy):
    path = data_folder / "records.keys"
    if fate == "lost":
        path.unlink()
    elif fate == "damaged":
        path.write_bytes(path.read_bytes().replace(b"operator", b"operatos"))
    else:
        old = Keyring.from_bytes(path.read_bytes())
        promoted = replace(old.accounts[1], user=User(NURSE.user, "administrator"))
        path.write_bytes(replace(old, accounts=(old.accounts[0], promoted)).to_bytes())
    with pytest.raises(SignInError, match="recovery key"):
        Records(credentials=NURSE)
    with pytest.raises(SignInError, match="recovery key"):
        restore(tmp_path / "plain", credentials=ADMIN)
    if remedy == "key":
        with Records(credentials=Credentials(recovery_key=key)) as records:
            records.users.add(ADMIN.user, "administrator", ADMIN.password)
    else:
        restore(tmp_path / "encrypted", credentials=ADMIN)
    with Records(credentials=ADMIN) as records:
        assert records.patients.count() == 2


@given(st.binary(min_size=32, max_size=32), st.integers(0, 68))
def test_a_recovery_key_is_read_however_it_is_spaced_and_a_slip_is_noticed(key, place):
    text = recovery_key.printed(key)
    assert recovery_key.parsed(text.lower().replace("-", " ").replace("o", "0")) == key
    slip = "B" if text[place] == "A" else "A"
    assert recovery_key.parsed(text[:place] + slip + text[place + 1 :]) is None


def test_a_daily_backup_under_way_is_encrypted_with_the_rest(records, tmp_path, monkeypatch):
    fill(records)
    records.daily_backup.set_folder(tmp_path)
    begun = threading.Event()

    def slow_check(*_):
        begun.set()
        time.sleep(0.2)

    monkeypatch.setattr("core.records.backup.writing.check_whole", slow_check)
    with ThreadPoolExecutor(1) as pool:
        backup = pool.submit(records.daily_backup.run)
        begun.wait()
        records.protect(ADMIN.user, ADMIN.password)
    assert backup.result().exists()
    assert plain_files(tmp_path) == []
