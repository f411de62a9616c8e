import uuid
from contextlib import closing

import pytest
from PyQt5.QtWidgets import QLabel

from bci import plugins
from bci.acquisition.discovery import SerialPort
from bci.benchmarks.inputs import wide_cap
from bci.errors import InputError
from bci.planning.values import FILLED_BY_BCI, settings_from
from bci.settings import Settings
from bci.settings.loading import load_settings
from bci.settings.tables import setting_fields
from bci.simulation.emulators.lsl import LslServer
from bci.ui.field_names import ON_CAP_PAGE
from bci.ui.memory import Memory
from bci.ui.setup.more_settings import MoreSettings
from bci.ui.setup.page import SetupPage
from bci.ui.setup.ruler import RulerDialog
from bci.ui.task_names import working_tasks
from tests.ui.driving import PATIENCE_MS


def chosen_settings(page, code="S1"):
    """Those with which the visit would be opened."""
    asked = []
    page.subject.subject.setText(code)
    page.run_asked.connect(asked.append)
    page.start()
    assert page.problem.text() == ""
    return asked[0].args[0]


def pick(choice, value):
    assert choice.findData(value) >= 0
    choice.setCurrentIndex(choice.findData(value))


@pytest.fixture
def setup(operator):
    operator.press("New subject")
    operator.type(operator.console.setup.subject.subject, "S1")
    return operator.console.setup


def test_the_defaults_are_the_published_protocol(setup_page):
    chosen, published = chosen_settings(setup_page), load_settings()
    own = {"subject": True, "seed": True}
    assert chosen.model_dump(exclude=own) == published.model_dump(exclude=own)
    assert setup_page.protocol.saved.currentText() == "The published protocol"


@pytest.mark.parametrize("code", ["007", 'a="b" \\ ü 😀'])
def test_the_set_up_is_remembered_for_the_next_new_subject(setup_page, tmp_path, code):
    pick(setup_page.source.kinds, "curry")
    pick(setup_page.subject.preset, "fast")
    pick(setup_page.subject.axes, "y")
    pick(setup_page.protocol.task, "pursuit")
    setup_page.protocol.lengths["eyes.seconds"].setValue(1.5)
    setup_page.protocol.lengths["calibration.seconds"].setValue(2.5)
    setup_page.display.delay.setValue(12)
    assert chosen_settings(setup_page, code).subject == code

    page = SetupPage(Memory(tmp_path / "console.toml"))
    assert page.subject.subject.text() == ""
    again = chosen_settings(page)
    assert (again.source.spec, again.workspace.axes) == ("curry:localhost", "y")
    assert (again.decoder.preset, again.eyes.seconds, again.targets.task) == ("fast", 90, "pursuit")
    assert (again.calibration.seconds, again.screen.display_delay) == (150, 0.012)


def test_what_the_released_console_remembered_is_taken_over(qtbot, memory, tmp_path):
    (tmp_path / "lab.toml").write_text("workspace.size = 20", "utf-8")
    (tmp_path / "old.toml").write_text(
        f"settings_file = '{tmp_path / 'lab.toml'}'\nfolder = '{tmp_path}'\npublish = true\n"
        """last_recording = ''\noverrides = ['source.spec="synthetic"', 'targets.runs=7']""",
        "utf-8",
    )
    page = SetupPage(Memory(tmp_path / "old.toml"))
    chosen = chosen_settings(page)
    assert (chosen.workspace.size, chosen.targets.runs, chosen.source.spec) == (20, 7, "synthetic")
    assert page.publish.isChecked()


def test_a_settings_file_fills_the_fields_and_leaves_the_rest(operator, setup, tmp_path):
    file = tmp_path / "lab.toml"
    file.write_text(
        'source.spec = "synthetic"\ntargets.seconds = 100\nworkspace.size = 20', "utf-8"
    )
    setup.protocol.runs.setValue(7)
    operator.press("Load a settings file…")
    operator.pick_path(file)
    chosen = settings_from(setup.values())
    assert (chosen.source.spec, chosen.targets.seconds) == ("synthetic", 100)
    assert (chosen.workspace.size, chosen.targets.runs, chosen.subject) == (20, 7, "S1")


def test_a_damaged_memory_gives_a_message_and_the_defaults(memory, tmp_path):
    (tmp_path / "damaged.toml").write_bytes(b"\xff\x00 = [")
    page = SetupPage(Memory(tmp_path / "damaged.toml"))
    assert "could not be restored" in page.problem.text()
    assert page.protocol.lengths["calibration.seconds"].value() == 10


def test_the_ruler_corrects_the_monitors_width(setup_page):
    setup_page.display.ruler_button.click()
    dialog = setup_page.findChild(RulerDialog)
    dialog.true_width.setValue(64)
    assert dialog.ruler.pixels_per_cm == dialog.screen().geometry().width() / 64
    dialog.use_button.click()
    assert chosen_settings(setup_page).screen.width_cm == 64
    assert "true to size" in setup_page.display.fit.text()


def test_a_number_still_being_typed_counts(operator, setup):
    box = setup.protocol.runs
    box.setFocus()
    operator.qtbot.waitUntil(box.hasFocus, timeout=PATIENCE_MS)
    operator.type(box, "9")
    operator.press("Edit phases…")
    assert sum(row.phase()["task"] == "targets" for row in operator.sheet.rows) == 9


def test_every_setting_has_a_field_and_one_left_alone_stays_as_it_is(setup_page):
    values = {
        "targets.rotations": [0, 30.5],
        "decoder.options": {},
        "source.resolution": 0.02235174,
    }
    taken = []
    more = MoreSettings(setup_page, values, taken.append)
    cards = (setup_page.subject, setup_page.source, setup_page.protocol, setup_page.display)
    shown = {*more.fields, *ON_CAP_PAGE, *(key for card in cards for key in card.fields)}
    assert shown - {"--decoder"} == {key for key, _ in setting_fields(Settings)} - {*FILLED_BY_BCI}
    more.fields["outputs"].setText("udp:5005, lsl")
    more.fields["targets.timeout_seconds"].setText("soon")
    more.yes_button.click()
    assert more.problem.text().startswith("“Timeout seconds”") and not taken
    assert more.fields["targets.timeout_seconds"].property("role") == "wrong"
    more.fields["targets.timeout_seconds"].setText("")
    more.yes_button.click()
    assert taken == [{**values, "outputs": "udp:5005, lsl"}]


def test_a_board_gets_its_own_fields_and_the_serial_ports(setup_page, monkeypatch):
    ports = [SerialPort("COM3", "FT231X USB UART"), SerialPort("COM1", "", is_usb=False)]
    monkeypatch.setattr("bci.ui.setup.board_fields.serial_ports", lambda: ports)
    card, board = setup_page.source, setup_page.source.board
    pick(card.kinds, "brainflow")

    def fields_of(name):
        board.board.setCurrentText(name)
        rows = [key for key, row in card.rows.items() if row.isVisibleTo(card)]
        return {key.rpartition(".")[2] for key in rows} - {"spec"}

    assert fields_of("cyton") == {"serial_port"}
    assert [board.port.itemText(at) for at in range(board.port.count())] == ["COM3", "COM1"]
    assert chosen_settings(setup_page).source.brainflow.serial_port == "COM3"
    assert "mac_address" in fields_of("muse_2")
    assert {"ip_address", "ip_port"} <= fields_of("cyton_wifi")
    board.texts["ip_port"].setText("6677")
    chosen = chosen_settings(setup_page).source
    assert (chosen.spec, chosen.brainflow.ip_port) == ("brainflow:cyton_wifi", 6677)
    assert chosen.brainflow.serial_port == ""


def test_the_last_visits_stream_is_missed_and_then_found_with_no_click(setup_page, qtbot):
    name, card = f"late-{uuid.uuid4()}", setup_page.source
    setup_page.use({"source.spec": f"lsl:{name}"})
    setup_page.show()
    qtbot.waitUntil(lambda: "is not there" in card.found.text(), timeout=PATIENCE_MS)
    with closing(LslServer(wide_cap(64, 250), name)):
        qtbot.waitUntil(lambda: bool(card.streams.selectedItems()), timeout=PATIENCE_MS)
    setup_page.hide()
    assert card.streams.selectedItems()[0].text().startswith(name)


def test_a_port_that_is_built_in_is_never_chosen_unasked(setup_page, monkeypatch):
    ports = [SerialPort("COM1", "", is_usb=False)]
    monkeypatch.setattr("bci.ui.setup.board_fields.serial_ports", lambda: ports)
    pick(setup_page.source.kinds, "brainflow")
    assert chosen_settings(setup_page).source.brainflow.serial_port == ""


def test_a_refusal_goes_once_the_operator_changes_a_field(setup_page, qtbot):
    setup_page.start()
    assert "is empty" in setup_page.problem.text()
    qtbot.keyClicks(setup_page.subject.subject, "S")
    assert setup_page.problem.isHidden() and not setup_page.subject.subject.property("role")


def test_plug_ins_are_offered_and_a_broken_one_is_named(memory, tmp_path, monkeypatch, request):
    info = tmp_path / "site" / "lab-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1.0\n", "utf-8")
    (info / "entry_points.txt").write_text(
        "[bci.decoders]\nmine = lab_of_test:Mine\nbroken = lab_of_test:Gone\n"
        "[bci.tasks]\nmaze = lab_of_test:WindingMaze\n[bci.sources]\namp = lab_of_test:amp\n",
        "utf-8",
    )
    (info.parent / "lab_of_test.py").write_text(
        "from bci.decoding.paper.method import Paper\nfrom bci.tasks.targets import FourTargets\n"
        "class Mine(Paper):\n    name = 'mine'\nclass WindingMaze(FourTargets): ...\n"
        "def amp(target, settings):\n    'The <b>lab’s</b> amplifier.'\n",
        "utf-8",
    )
    monkeypatch.syspath_prepend(info.parent)
    for cached in (plugins._entry_points, working_tasks):
        cached.cache_clear()
        request.addfinalizer(cached.cache_clear)
    page = SetupPage(memory)
    assert '"broken" of the package lab 1.0 does not load' in page.broken_plugins.text()
    assert page.subject.preset.findData("broken") < 0
    for choice, name in (
        (page.subject.preset, "mine"),
        (page.protocol.task, "maze"),
        (page.source.kinds, "amp"),
    ):
        pick(choice, name)
    page.source.targets["amp"].setText("left")
    chosen = chosen_settings(page)
    assert (chosen.decoder.preset, chosen.targets.task, chosen.source.spec) == (
        "mine",
        "maze",
        "amp:left",
    )
    assert page.protocol.task.currentText() == "Winding maze"
    assert "The <b>lab’s</b> amplifier." in [each.text() for each in page.findChildren(QLabel)]


def test_a_refusal_names_its_field_and_goes_there(operator, setup, tmp_path):
    def refused(words, field):
        operator.press("Start the visit")
        operator.wait_for_text(words)
        assert field.property("role") == "wrong" and setup.focusWidget() is field

    calibration = setup.protocol.lengths["calibration.seconds"]
    calibration.setValue(0.05)
    refused("“Calibration” is 3", calibration)
    operator.choose(setup.subject.start, "A decoder from a file")
    operator.type(setup.subject.decoder_file.edit, str(tmp_path / "none.npz"))
    refused("none.npz", setup.subject.decoder_file.edit)
    setup.subject.subject.clear()
    refused("“Subject code” is empty", setup.subject.subject)
    assert calibration.property("role") != "wrong" and not (tmp_path / "recordings").exists()


def test_a_refusal_for_a_rarer_setting_opens_its_list(operator, setup):
    setup.refuse(InputError("The stream gives no unit. Set source.unit."))
    assert operator.sheet.fields["source.unit"].property("role") == "wrong"
    assert operator.sheet.problem.text().endswith("Set “Unit” (More settings, Source).")


def test_a_montage_for_another_cap_leads_to_the_caps_page(operator, setup):
    setup.use({"source.spec": "synthetic", "channels.names": ["C3", "C4"]})
    operator.press("Start the visit")
    operator.wait(lambda: operator.console.cap_page)
    operator.wait_for_text("“Name” has 2 names")
    assert operator.console.cap_page.channels.table.currentColumn() == 1
    operator.press("Back")
    operator.wait(setup.isVisible)
    assert not settings_from(setup.values()).channels.names
