from collections import Counter

import numpy as np
import pytest

from bci.acquisition.feed import StreamInfo
from bci.engine.collector import Collector
from bci.engine.commands import Recalibrate, Skip, Start
from bci.engine.engine import Engine
from bci.engine.protocol import plan_phases, protocol_of
from bci.errors import InputError
from bci.settings.loading import load_settings, settings_text
from bci.tasks.cues import CuedMovements
from tests.signals import slow_noise


def planned(*overrides):
    plan = plan_phases(load_settings(overrides=overrides))
    return [
        (each.name, each.setup.steps // 100, each.run, each.waits_for_operator) for each in plan
    ]


def engine_with(*overrides):
    info = StreamInfo("cap", ("C3", "C4"), ("eeg",) * 2, 100)
    return Engine(load_settings(overrides=overrides), info, np.zeros((0, 2)), None)


def test_the_published_settings_expand_to_a_list_that_gives_the_same_visit(tmp_path):
    settings = load_settings(overrides=["targets.runs=2", "targets.rotations=0,60"])
    protocol = settings.protocol.model_copy(update={"phases": protocol_of(settings)})
    listed = load_settings().model_copy(update={"protocol": protocol})
    (tmp_path / "listed.toml").write_text(settings_text(listed), encoding="utf-8")
    for each in (settings, load_settings(tmp_path / "listed.toml")):
        assert [(p.name, p.steps, p.setup.rotation) for p in plan_phases(each)] == [
            ("check", None, 0),
            ("calibration", 60_000, 0),
            ("fit", None, 0),
            ("practice", 120_000, 0),
            ("targets", 60_000, 0),
            ("rest", 6000, 0),
            ("targets", 60_000, 60),
            ("done", None, 0),
        ]


def test_a_fit_follows_each_calibration_and_the_operator_starts_each_new_task():
    phases = "Cues:60, targets:30, rest:5, targets:30, pursuit:30, calibration:20, practice:0"
    assert planned(f"protocol.phases={phases}")[1:-1] == [
        ("cues", 60, 0, True),
        ("fit", 0, 0, False),
        ("targets", 30, 1, True),
        ("rest", 5, 1, False),
        ("targets", 30, 2, False),
        ("pursuit", 30, 3, True),
        ("calibration", 20, 0, True),
        ("fit", 0, 0, False),
    ]


@pytest.mark.parametrize(
    ("override", "seconds"),
    [("seed=0", 480), ("workspace.axes=y", 240), ("targets.task=two_targets", 240)],
)
def test_cues_take_at_most_four_minutes_an_axis(override, seconds):
    assert planned("calibration.on=cues", override)[1][:2] == ("cues", seconds)


@pytest.mark.parametrize(
    ("phases", "message"),
    [("tragets:5", 'no task "tragets". There are .*pursuit'), ("targets", "seconds")],
)
def test_a_wrong_phase_is_named(phases, message):
    with pytest.raises(InputError, match=message):
        planned(f"protocol.phases={phases}")


def test_calibrating_again_goes_to_the_last_calibration_and_its_eye_block():
    engine = engine_with("protocol.phases=cues:60,rest:5,eyes:20,cues:30,rest:5")
    for _ in range(7):
        engine.apply(Skip())
    engine.apply(Recalibrate())
    assert (engine.progress.index, engine.progress.phase.name) == (4, "eyes")


@pytest.mark.parametrize(("axes", "sides"), [("x", "left right"), ("xy", "left right top bottom")])
def test_the_fit_gets_the_cues_that_the_subject_was_shown(axes, sides):
    engine = engine_with("protocol.phases=cues:48", f"workspace.axes={axes}")
    collector = Collector(engine)
    collector.add([*engine.apply(Start()), *engine.process(slow_noise(4800, 2))])
    collected = collector.calibration()
    cues, setup = collected.observation.cues, collected.phase.setup
    sides = sides.split()
    assert Counter(cue.name for cue in cues) == {"rest": 8, **dict.fromkeys(sides, 8 // len(sides))}
    words = {
        "left": "Left hand",
        "right": "Right hand",
        "top": "Both hands",
        "bottom": "Both feet",
        "rest": "Relax",
    }
    for cue in cues:
        assert cue.stop - cue.start == (200 if cue.name == "rest" else 400)
        for row in collected.screen[[cue.start, cue.stop - 1]]:
            assert CuedMovements.draw(tuple(row), setup)[-1].text == words[cue.name]
    assert collected.observation.axes == tuple(axes)
    assert np.abs(np.diff(collected.observation.position, axis=0)).max() < 0.04  # no jump home
