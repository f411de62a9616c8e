import pytest

from bci.settings.loading import load_settings
from bci.ui.setup.choices import read_setup
from bci.ui.setup.page import SetupPage
from bci.ui.setup.ruler import RulerDialog
from bci.ui.setup.source_card import KINDS
from tests.ui.driving import PATIENCE_MS


def chosen_settings(page, tmp_path):
    page.connect_button.click()
    assert page.problem.text() == ""
    return read_setup(tmp_path / "console.toml").settings()


def test_the_defaults_are_the_published_protocol(setup_page, tmp_path):
    setup_page.protocol.subject.setText("S1")
    chosen, published = chosen_settings(setup_page, tmp_path), load_settings()
    own = {"subject": True, "seed": True, "source": {"spec"}}
    assert chosen.model_dump(exclude=own) == published.model_dump(exclude=own)


@pytest.mark.parametrize("code", ["007", 'a="b" \\ ü 😀'])
def test_the_set_up_is_remembered(setup_page, tmp_path, code):
    setup_page.source.kinds.setCurrentRow(list(KINDS).index("curry"))
    protocol = setup_page.protocol
    protocol.subject.setText(code)
    protocol.preset.setCurrentIndex(protocol.preset.findData("fast"))
    protocol.eyes.setChecked(True)
    protocol.calibration.setValue(2.5)
    setup_page.display.delay.setValue(12)
    setup_page.connect_button.click()

    again = chosen_settings(SetupPage(tmp_path / "console.toml"), tmp_path)
    assert (again.subject, again.source.spec) == (code, "curry:localhost")
    assert (again.decoder.preset, again.eyes.seconds) == ("fast", 90)
    assert (again.calibration.seconds, again.screen.display_delay) == (150, 0.012)


def test_a_settings_file_fills_the_fields_and_leaves_the_rest(qtbot, setup_page, tmp_path):
    file = tmp_path / "lab.toml"
    file.write_text('source.spec = "synthetic"\ntargets.seconds = 100\nworkspace.size = 20')
    setup_page.protocol.subject.setText("S1")
    setup_page.protocol.runs.setValue(7)
    qtbot.keyClicks(setup_page.settings_file.edit, f"{file}\r")
    chosen = chosen_settings(setup_page, tmp_path)
    assert (chosen.source.spec, chosen.targets.seconds) == ("synthetic", 100)
    assert (chosen.workspace.size, chosen.targets.runs, chosen.subject) == (20, 7, "S1")


def test_a_damaged_memory_gives_a_message_and_the_defaults(qtbot, tmp_path):
    (tmp_path / "damaged.toml").write_bytes(b"\xff\x00 = [")
    page = SetupPage(tmp_path / "damaged.toml")
    assert "could not be restored" in page.problem.text()
    assert page.protocol.calibration.value() == 10


def test_the_ruler_corrects_the_monitors_width(setup_page, tmp_path):
    setup_page.protocol.subject.setText("S1")
    setup_page.display.ruler_button.click()
    dialog = setup_page.findChild(RulerDialog)
    dialog.true_width.setValue(64)
    assert dialog.ruler.pixels_per_cm == dialog.screen().geometry().width() / 64
    dialog.use_button.click()
    assert chosen_settings(setup_page, tmp_path).screen.width_cm == 64
    assert "true to size" in setup_page.display.fit.text()


def test_a_number_still_being_typed_counts(qtbot, setup_page, tmp_path):
    setup_page.protocol.subject.setText("S1")
    setup_page.show()
    box = setup_page.protocol.runs
    box.setFocus()
    qtbot.waitUntil(box.hasFocus, timeout=PATIENCE_MS)
    box.selectAll()
    qtbot.keyClicks(box, "9")
    assert chosen_settings(setup_page, tmp_path).targets.runs == 9
    setup_page.close()
