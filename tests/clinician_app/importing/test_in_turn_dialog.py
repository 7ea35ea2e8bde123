from functools import cache

import pytest

from clinician_app.importing import InTurnDialog
from clinician_app.widgets.messages import Message
from core import analyze
from device.simulator import SimulatedPerson, simulate
from tests.clinician_app.importing.hands import click, labchart_blocks, pick_from, settle
from tests.core.formats.samples import save, text

PERSON = SimulatedPerson(pwv_m_s={"aortic": 9})


@cache
def taken(site):
    """The ECG and this site's pulse, from beats of its own."""
    seed = len(site) + ord(site[0])
    whole = simulate(SimulatedPerson(pwv_m_s={"aortic": 9}, seed=seed), rate_hz=500)
    return whole.channel("ecg").samples, whole.channel(site).samples


def file_of(folder, site, name, header="time_s,ecg,tonometer"):
    cells = [[f"{ecg:.5f}", f"{pulse:.5f}"] for ecg, pulse in zip(*taken(site), strict=True)]
    if header:
        cells = [[f"{i / 500:.3f}", *row] for i, row in enumerate(cells)]
    return save(folder, text(header, cells), name)


def sites(dialog):
    return [row.site.currentText() for row in dialog.part_list.rows]


def assert_imports_the_true_pwv(qtbot, dialog):
    click(qtbot, dialog.import_button)
    aortic = analyze(dialog.recording, PERSON.subject()).segments["aortic"]
    assert aortic.in_turn
    assert aortic.pwv_m_s == pytest.approx(9, abs=0.3)


def test_sites_come_from_the_files_names_before_their_headers(qtbot, opened, tmp_path):
    header = "time_s,ecg,carotid"
    paths = [file_of(tmp_path, site, f"demo_{site}.csv", header) for site in ("femoral", "carotid")]
    dialog = opened(paths, kind=InTurnDialog)
    assert sites(dialog) == ["Femoral", "Carotid"]
    assert_imports_the_true_pwv(qtbot, dialog)


def test_one_header_for_every_site_is_asked_about_and_no_site_counts_twice(qtbot, opened, tmp_path):
    header = "time_s,ecg,carotid"
    paths = [file_of(tmp_path, "carotid", "1.csv", header)]
    paths.append(file_of(tmp_path, "femoral", "2.csv", header))
    dialog = opened(paths, kind=InTurnDialog)
    assert dialog.message.text() == "Choose the site of 1.csv."
    first, second = dialog.part_list.rows
    pick_from(qtbot, dialog, first.site, "Carotid")
    pick_from(qtbot, dialog, second.site, "Carotid")
    assert "more than one" in dialog.message.text()
    assert not dialog.import_button.isEnabled()
    pick_from(qtbot, dialog, second.site, "Femoral")
    assert_imports_the_true_pwv(qtbot, dialog)


def test_bare_tables_need_their_channels_and_their_rate_only_once(qtbot, opened, tmp_path):
    paths = [file_of(tmp_path, site, f"{site}.csv", "") for site in ("carotid", "femoral")]
    dialog = opened(paths, kind=InTurnDialog)
    first = dialog.part_list.rows[0]
    pick_from(qtbot, dialog, first.ecg, first.ecg.itemText(1))
    pick_from(qtbot, dialog, first.pulse, first.pulse.itemText(2))
    assert dialog.message.text() == "Enter the sampling rate."
    qtbot.keyClicks(dialog.rate.entry, "500")
    settle(qtbot, dialog)
    assert_imports_the_true_pwv(qtbot, dialog)
    assert opened(paths, dialog.remembered, kind=InTurnDialog).rate.use_last.isVisible()


def test_files_are_added_and_one_that_cannot_be_read_is_named(qtbot, opened, tmp_path, monkeypatch):
    dialog = opened([file_of(tmp_path, "carotid", "carotid.csv")], kind=InTurnDialog)
    assert "two files or more" in dialog.message.text()
    more = [tmp_path / "gone.csv", file_of(tmp_path, "femoral", "femoral.csv")]
    monkeypatch.setattr("clinician_app.widgets.messages.ask_open_paths", lambda *_: more)
    click(qtbot, dialog.add_button)
    settle(qtbot, dialog)
    message = dialog.findChild(Message)
    assert "gone.csv" in message.text.text()
    message.accept()
    assert_imports_the_true_pwv(qtbot, dialog)


def test_the_blocks_of_one_file_are_sites_named_by_their_comments(qtbot, opened, tmp_path):
    blocks = [("right carotid", *taken("carotid")), ("try again", *taken("carotid"))]
    blocks.append(("femoral", *taken("femoral")))
    dialog = opened([save(tmp_path, labchart_blocks(*blocks), "a.txt")], kind=InTurnDialog)
    assert sites(dialog) == ["Carotid", "Choose…", "Femoral"]
    pick_from(qtbot, dialog, dialog.part_list.rows[1].site, "Not used")
    assert_imports_the_true_pwv(qtbot, dialog)
