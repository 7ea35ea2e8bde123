"""Protecting the records, signing in, roles and the idle lock."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLineEdit

from clinician_app.shell.opening import open_records
from core.records import Credentials, User, is_protected
from device.emulators import Emulator
from tests.clinician_app.report.examples import recording
from tests.clinician_app.window.desk import CTRL, pixels

ADMIN = ("Demo admin", "a long password")
NURSE = ("Demo nurse", "another password")


@pytest.fixture
def key(desk):
    key = desk.records.protect(*ADMIN)
    desk.workspace.preferences_changed.emit()
    return key


def fill_in(form, user, password):
    form.user.setText(user)
    QTest.keyClicks(form.password, password)
    QTest.keyClick(form.password, Qt.Key.Key_Return)


def unlock(desk, user, password):
    fill_in(desk.window.lock.form, user, password)
    desk.until(lambda: not desk.window.lock.locked)


def new_password(desk, password, again=None):
    fields = desk.dialog().password
    desk.type(fields.first, password)
    desk.type(fields.again, again or password)


def test_protection_is_offered_with_the_first_real_patient_and_can_be_declined(desk):
    desk.window.steps.start_demo()
    desk.key(Qt.Key.Key_1, CTRL)
    assert not desk.window.offer.isVisible()
    desk.with_patient()
    assert not desk.dialogs()
    desk.click(desk.window.offer.decline)
    desk.restart()
    desk.with_patient("Demo B")
    assert not desk.window.offer.isVisible() and not is_protected(desk.records.path.parent)


def test_protecting_encrypts_and_gives_a_key_to_print(desk):
    desk.with_patient("Demo Findable")
    desk.click(desk.window.offer.protect)
    dialog = desk.dialog()
    desk.type(dialog.user, ADMIN[0])
    for password, again, words in ((ADMIN[1], "mistyped", "differ"), ("abc", "abc", "characters")):
        new_password(desk, password, again)
        desk.answer("Protect")
        desk.until(lambda words=words: words in dialog.problem.text())
    new_password(desk, ADMIN[1])
    desk.answer("Protect")
    shown = desk.dialog("Recovery key")
    assert desk.records.users.recovery_key() in shown.sheet().toPlainText()
    shown.kept.click()
    desk.answer("Done")
    assert not desk.window.offer.isVisible()
    assert desk.window.status.user.text() == "Demo admin, administrator"
    files = [path for path in desk.records.path.parent.rglob("*") if path.is_file()]
    assert not any(b"Findable" in path.read_bytes() for path in files)


def test_the_start_asks_until_the_password_is_right(desk, key, qapp):
    desk.quit()
    refusals = []

    def work():
        form = qapp.activeModalWidget().form
        fill_in(form, ADMIN[0], "wrong password")
        desk.until(form.problem.isVisible)
        refusals.append(form.problem.text())
        fill_in(form, *ADMIN)

    QTimer.singleShot(0, work)
    with open_records() as records:
        assert records.operator == ADMIN[0]
    assert "wrong" in refusals[0] and "damaged" not in refusals[0]
    QTimer.singleShot(0, lambda: qapp.activeModalWidget().reject())
    assert open_records() is None
    desk.launch(Credentials(recovery_key=key))


def test_the_recovery_key_leads_to_a_new_password(desk, key):
    desk.key(Qt.Key.Key_L, CTRL)
    form = desk.window.lock.form
    desk.click(form.switch)
    QTest.keyClicks(form.key, key.lower())
    desk.click(form.go)
    desk.dialog("Users")
    desk.answer("Set password…")
    new_password(desk, "a new password")
    desk.answer("Save")
    assert desk.records.sign_in(Credentials(ADMIN[0], "a new password")).name == ADMIN[0]


def test_an_added_operator_is_named_for_changes_and_cannot_delete(desk, key):
    desk.measured(recording())
    desk.menu("Users…")
    users = desk.dialog()
    desk.pick(users.role, "operator")
    assert "at least one administrator" in users.problem.text()
    desk.answer("Add user…")
    desk.type(desk.dialog().findChild(QLineEdit), NURSE[0])
    desk.pick(desk.dialog().findChild(QComboBox), "operator")
    new_password(desk, NURSE[1])
    desk.answer("Save")
    desk.answer("Close")
    screen = desk.screen("Patient")
    screen.delete_patient.trigger()
    desk.window.lock.lock()
    unlock(desk, *NURSE)
    assert not desk.dialogs()
    assert desk.records.user == User(NURSE[0], "operator")
    assert not screen.delete.isEnabled() and not screen.recordings.delete.isEnabled()
    actions = desk.window.menus.actions_by_text
    assert not actions["Restore…"].isEnabled() and not actions["Users…"].isEnabled()
    desk.type(screen.form.body.weight, "76")
    assert desk.records.audit.entries()[0].who == NURSE[0]


def test_changing_ones_password_needs_the_present_one(desk, key):
    desk.menu("Change my password…")
    dialog = desk.dialog()
    new_password(desk, "a new password")
    desk.answer("Save")
    assert dialog.problem.isVisible()
    desk.type(dialog.findChild(QLineEdit), ADMIN[1])
    desk.answer("Save")
    assert desk.records.sign_in(Credentials(ADMIN[0], "a new password"))


def test_a_key_press_puts_the_idle_lock_off(desk, key):
    lock = desk.window.lock
    lock.activity.last_s -= 601
    QTest.keyClick(desk.window.windowHandle(), Qt.Key.Key_Shift)
    lock.lock_if_idle()
    assert not lock.locked
    lock.activity.last_s -= 601
    lock.lock_if_idle()
    assert lock.locked


def test_the_lock_hides_every_detail_and_dialog_until_the_user_returns(desk, key):
    window = desk.window
    desk.with_patient()
    desk.click(desk.screen("Patient").edit)
    desk.type(desk.dialog().number, "half typed")
    window.lock.lock()
    before = pixels(window)
    desk.workspace.save_patient(replace(desk.workspace.patient, name="Demo Wider Name"))
    desk.workspace.noted.emit("Demo A")
    desk.workspace.refused.emit("About Demo A")
    desk.key(Qt.Key.Key_4, CTRL)
    desk.key(Qt.Key.Key_N, CTRL)
    assert (desk.dialogs(), window.step) == ([], "Patient")
    outside_form = np.r_[0:150, -150:0]
    assert (pixels(window)[outside_form] == before[0, 0]).all()
    unlock(desk, *ADMIN)
    editor, message = desk.dialogs()
    assert (editor.number.text(), message.text.text()) == ("half typed", "About Demo A")


def test_a_recording_goes_on_beneath_the_lock(desk, key):
    with Emulator("box", speed=5) as box:
        desk.plug_in(box)
        desk.with_patient()
        desk.key(Qt.Key.Key_2, CTRL)
        desk.until(desk.screen("Measure").identity.yes.isVisible)
        desk.click(desk.screen("Measure").identity.yes)
        desk.key(Qt.Key.Key_L, CTRL)
        desk.until(lambda: desk.window.step == "Review")
    assert desk.window.lock.locked and len(desk.workspace.entries()) == 2
    unlock(desk, *ADMIN)
    desk.key(Qt.Key.Key_Right)
    assert desk.workspace.analysis.corrections
