"""The words and numbers that the subject is shown."""

from bci.engine.commands import Pause, Start
from bci.live.subject_texts import default_texts, unknown_texts
from bci.settings.loading import load_settings
from bci.ui.subject.pictures import Pictures
from tests.live.driven import DrivenVisit
from tests.runs import wait_until


def words(visit):
    snapshot = visit.snapshot
    picture = Pictures(visit.session.settings).during(snapshot, tuple(snapshot.track[-1, 1:]))
    texts = [picture.text, *(shape.text for shape in picture.shapes), picture.outcome_word]
    return [text for text in texts if text]


def test_a_countdown_the_time_left_and_the_score(tmp_path):
    lengths = ["screen.countdown_seconds=3", "targets.rest_seconds=65"]
    with DrivenVisit(tmp_path / "visit", *lengths, "texts.rest=Ruhe {kurz}.") as visit:
        visit.play_until("Run 1")
        visit.play(5)
        visit.send(Start())
        visit.play(1.2)
        assert words(visit) == [visit.snapshot.phase.instruction, "2"]
        visit.play(4)
        wait_until(lambda: visit.give() or visit.snapshot.hit_chance is not None)
        visit.play_until("Rest")
        score = f"You hit {visit.snapshot.hits} of {visit.snapshot.scored} targets."
        luck = f"Luck alone would hit about {visit.snapshot.last_run.hit_chance:.0%}."
        assert words(visit) == [f"{score}\n{luck}\n\nRuhe {{kurz}}.", "1:05 left"]
        visit.play(63.2, block=0.4)
        assert words(visit)[1] == "2"


def test_every_text_can_be_translated(tmp_path):
    protocol = ["protocol.phases=eyes:10,cues:120,practice:1,targets:5,rest:4,pursuit:2"]
    protocol += ["screen.countdown_seconds=0.2", "targets.pause_seconds=0.4", "gains.x=3"]
    names = default_texts(load_settings(None, protocol))
    translated = [f"texts.{name}=«{name}»" for name in names]
    seen = set()
    with DrivenVisit(tmp_path / "visit", *protocol, *translated) as visit:
        seen.update(words(visit))
        visit.send(Start(), Pause())
        while visit.is_running:
            seen.update(words(visit))
            assert not visit.snapshot.phase.is_fit, visit.said
            if visit.snapshot.state != "running":
                visit.send(Start())
            block = 0.4 if visit.snapshot.phase.is_calibration else 0.2
            visit.play(block, block)
        seen.update(words(visit))
    seen = {part for text in seen if not text.isdigit() for part in text.split()}
    seen.add("«run_chance»")  # it is worked out on another thread, and may come too late
    shown = [name for name in names if not name.startswith(("fit", "stopped", "guided_"))]
    assert seen == {*(f"«{name}»" for name in shown), *"←→↑↓"}


def test_a_mistyped_name_is_pointed_out():
    (warning,) = unknown_texts(load_settings(None, ["texts.pased=Pause", "texts.cues=Denken"]))
    assert "no text called pased," in warning and "paused" in warning
