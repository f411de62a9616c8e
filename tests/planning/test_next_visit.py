import shutil
from dataclasses import replace

from bci.engine.protocol import plan_phases
from bci.planning.next_visit import after_last_visit, better_visit, visits_with_decoder
from bci.planning.values import settings_from
from bci.recording.history import Subject, read_visit
from bci.settings.loading import load_settings
from tests.released.surface import RELEASE


def test_the_next_visit_has_the_last_ones_settings_and_final_gains(tmp_path):
    visit = replace(read_visit(RELEASE / "paper-operated"), gains=(0.5, 3.0))
    damaged = shutil.copytree(visit.folder, tmp_path / "damaged")
    (damaged / "config.toml").write_text("= [", "utf-8")
    subject = Subject("S7", (visit, read_visit(damaged)))
    first, second = (settings_from(after_last_visit(subject)) for _ in range(2))
    then = load_settings(visit.folder / "config.toml")
    assert (first.gains.x, first.gains.y) == visit.gains != (then.gains.x, then.gains.y)
    assert (first.decoder, first.targets, first.eyes) == (then.decoder, then.targets, then.eyes)
    assert first.subject == "S7" and first.seed != second.seed and not first.auto_advance


def test_a_persons_decoder_is_never_topped_up_with_a_simulations_data():
    simulated = read_visit(RELEASE / "paper-operated")
    live = replace(simulated, origin="live")
    subject = Subject("S1", (live, simulated, replace(live, preset="fast"), live))
    assert visits_with_decoder(subject, "paper") == [live, live]


def test_after_the_eyes_the_better_visit_is_cued_whatever_the_protocol():
    advice = {"action": "calibrate_on_cues", "preset": "rhythm", "axes": ["x", "y"]}
    for own in ({"calibration.on": "path"}, {"protocol.phases": "calibration:90,pursuit:60"}):
        better = better_visit(settings_from({**own, "gains.x": 9, "subject": "S1"}), advice)
        settings = settings_from(better.values)
        assert [each.name for each in plan_phases(settings) if each.is_calibration] == ["cues"]
        assert (settings.decoder.preset, settings.gains.x, settings.subject) == ("rhythm", 1, "S1")
        assert not better.keeps_decoder


def test_one_axis_is_offered_only_while_there_are_two():
    advice = {"action": "one_axis", "preset": "fast", "axes": ["y"]}
    better = better_visit(settings_from({}), advice)
    assert better.keeps_decoder and better_visit(settings_from(better.values), advice) is None
    assert better_visit(settings_from({}), {**advice, "action": "go_on"}) is None
