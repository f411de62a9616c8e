import json
import socket
import threading

import numpy as np
import pytest

from bci.errors import InputError
from bci.live.opening import start_session
from bci.live.outputs.output import Output
from bci.live.outputs.queues import NamedOutput
from bci.recording.recording import Recording
from tests.runs import record, running, short_settings, wait_until

ONE_RUN = ("practice.seconds=0", "targets.runs=1", "targets.seconds=1.2", "check.seconds=0")


def warnings_of(folder):
    return " ".join(each.details["text"] for each in Recording(folder).markers_of("warning"))


def test_udp_carries_every_step_and_the_tasks_events_but_no_note(recording, tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(60)
        port = listener.getsockname()[1]
        settings = short_settings(*ONE_RUN, f"outputs=udp:{port}", "source.speed=real")
        session = start_session(settings, tmp_path, decoder=recording.folder, headless=True)
        session.log("remark", text="private")
        messages = []
        with running(session):
            while not messages or messages[-1].get("name") != "done":
                messages.append(json.loads(listener.recv(4096)))
    steps = [each for each in messages if each["kind"] == "cursor"]
    assert [each["step"] for each in steps] == list(range(len(steps)))
    sent = np.array([[s[key] for key in ("x", "y", "target_x", "target_y")] for s in steps], float)
    np.testing.assert_array_equal(sent, Recording(tmp_path).screen[: len(steps)])
    assert {each["kind"] for each in messages} == {"cursor", "phase", "trial_start", "trial_end"}
    assert {(each["steered"], bool(each["vx"])) for each in steps[-100:]} == {(True, True)}
    assert (steps[0]["steered"], steps[0]["vx"]) == (False, 0)


@pytest.mark.parametrize("spec", ["udp:0", "udp:70000", "udp:127.0.0.1:x", "lsl:x", "pigeon"])
def test_a_wrong_output_is_refused_before_anything_is_recorded(spec, tmp_path):
    with pytest.raises(InputError, match=spec.partition(":")[0]):
        record(tmp_path / "run", f"outputs={spec}")
    assert not (tmp_path / "run").exists()


class Stuck(Output):
    def __init__(self):
        self.freed, self.steps = threading.Event(), []

    def cursor(self, step):
        self.freed.wait()
        self.steps.append(step.step)


class Failing(Output):
    closed = False

    def cursor(self, step):
        raise OSError("the robot is off")

    def close(self):
        self.closed = True


def test_a_stuck_or_failing_output_holds_up_nothing_and_the_operator_hears(tmp_path):
    stuck, failing = Stuck(), Failing()
    outputs = [NamedOutput("game", stuck), NamedOutput("robot", failing)]
    session = start_session(short_settings("source.speed=real"), tmp_path, outputs=outputs)
    with running(session):
        wait_until(lambda: any("behind" in each.text for each in session.snapshot.messages))
        assert session.snapshot.seconds > 0.5 and not stuck.steps
        stuck.freed.set()
    assert stuck.steps == list(range(Recording(tmp_path).n_steps)) and failing.closed
    assert '"game" is over 1 s behind' in warnings_of(tmp_path)
    assert '"robot" failed, and gets nothing more: OSError: the robot is' in warnings_of(tmp_path)


def test_an_output_that_never_answers_does_not_keep_the_visit_from_ending(tmp_path, monkeypatch):
    monkeypatch.setattr("bci.live.outputs.queues._CLOSING_SECONDS", 0.1)
    stuck = Stuck()
    nothing = ("calibration.seconds=0", "practice.seconds=0", "targets.runs=0")
    assert record(tmp_path, *nothing, outputs=[NamedOutput("game", stuck)]).is_complete
    stuck.freed.set()
    assert '"game" had not caught up' in warnings_of(tmp_path)
