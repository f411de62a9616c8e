import json
import time

import numpy as np
import pytest

import bci
from bci.recording.recording import Recording


class Ramp(bci.Source):
    """Counts up, and notes what it was shown."""

    on_demand = True

    def __init__(self):
        self.sent, self.activities, self.is_open = 0, [], False

    def open(self):
        self.is_open = True
        return bci.StreamInfo("ramp", ("C3", "C4"), ("eeg", "eeg"), 100, "synthetic")

    def read(self, timeout):
        self.sent += 10
        return bci.Block(np.arange(self.sent - 10.0, self.sent)[:, None] * [1, -1])

    def show(self, screen, activity):
        self.activities += [activity] * len(screen)

    def close(self):
        self.is_open = False


def test_a_slow_callback_has_had_every_step_when_run_gives_the_summary(recording, tmp_path):
    steps = []

    def on_cursor(step):
        time.sleep(0.3 if step.step % 300 == 0 else 0)
        steps.append(step)

    settings = {"practice.seconds": 0, "targets": {"runs": np.int64(1), "seconds": 4.0}}
    summary = bci.run("simulated", None, tmp_path, settings, on_cursor, decoder=recording.folder)
    assert summary == json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    shown = [(each.x, each.y, each.target_x, each.target_y) for each in steps]
    np.testing.assert_array_equal(shown, Recording(tmp_path).screen)
    assert sum(each.steered for each in steps) == 400 and summary["n_trials"] >= 1


def test_a_source_object_is_recorded_and_sees_the_screen(tmp_path, caplog):
    source = Ramp()
    settings = {"protocol.phases": [{"task": "eyes", "seconds": 2}]}
    summary = bci.run(source, out=tmp_path, settings=settings, on_cursor=lambda step: 1 / 0)
    eeg = bci.read_recording(tmp_path).get_data("C3", units="uV")[0]
    np.testing.assert_allclose(eeg, np.arange(source.sent), atol=1e-6)
    assert source.activities.count("look") == 200 and not source.is_open
    assert (summary["source"], summary["complete"]) == ("python:Ramp", True)
    assert "ZeroDivisionError" in " ".join(summary["warnings"])
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": 3}, "bci.Source"),
        ({"source": "telepathy"}, 'no source "telepathy". There are .*lsl'),
        ({"settings": {"targets.run": 1}}, "Did you mean targets.runs"),
        ({"settings": {"targets.runs": None}}, "cannot be None"),
        ({"on_cursor": "print"}, "must be a function"),
    ],
)
def test_a_wrong_argument_is_named_and_nothing_is_recorded(arguments, message, tmp_path):
    with pytest.raises(bci.InputError, match=message):
        bci.run(out=tmp_path / "run", **arguments)
    assert not (tmp_path / "run").exists()
