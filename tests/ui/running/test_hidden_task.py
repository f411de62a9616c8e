"""The console says when the subject cannot see the task, or the amplifier is silent."""

from PyQt5.QtCore import Qt

from bci.cli.texts import summary_lines
from bci.engine.commands import Start
from bci.recording.recording import Recording
from bci.recording.summary import summarise
from tests.live.test_faults import Amplifier

CALM = "screen.frozen_seconds=60"


def test_on_one_monitor_the_task_waits_behind_the_console(operator, tmp_path, no_report):
    shrunk = ["screen.width_cm=27.3"]
    operator.begin(tmp_path / "run", "source.spec=synthetic", CALM, *shrunk)
    page = operator.page
    page.session.send(Start())
    operator.wait(lambda: operator.snapshot.scripted)
    for hide in (lambda: operator.key(page.subject, Qt.Key_Escape), page.subject.showMinimized):
        hide()
        operator.wait(lambda: operator.snapshot.state == "held")
        operator.wait_for_text("The task waits")
        left, seconds = operator.snapshot.seconds_left, operator.snapshot.seconds
        operator.wait(lambda seconds=seconds: operator.snapshot.seconds > seconds + 0.2)
        assert (operator.snapshot.state, operator.snapshot.seconds_left) == ("held", left)
        operator.key(operator.console, Qt.Key_F11)
        operator.wait(lambda left=left: operator.snapshot.seconds_left < left)
    size = page.subject.size()
    operator.console.quit()
    operator.wait(lambda: not operator.console.isVisible())
    summary = summarise(Recording(tmp_path / "run"))
    shown = 27.3 * min(size.width(), size.height()) / size.width()
    assert abs(summary["workspace_cm"] - shown) < 0.01 and summary["seconds_unseen"] >= 0.4
    assert f"{shown:.1f} cm" in " ".join(summary_lines(summary))


def test_no_electrode_is_good_while_the_amplifier_is_unplugged(operator, tmp_path, no_report):
    amplifier = Amplifier()
    with amplifier.plugged_in():
        operator.begin(tmp_path / "run", amplifier.spec, CALM)
        card = operator.page.electrodes
        operator.wait(lambda: card.map.quality)
    operator.wait(lambda: operator.snapshot.alert and not card.map.quality)
    assert "All good" not in card.summary.text()
