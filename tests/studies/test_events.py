import mne
import numpy as np
import pytest

from bci.errors import InputError
from bci.studies.events import Annotation, events_in, named, near_misses, read_events


@pytest.mark.parametrize(
    ("text", "value"),
    [("left.", np.nan), ("LEFT/1.5", 1.5), ("left 1,5 Hz", 1.5), ("Comment/left_2", 2)],
)
def test_a_name_may_carry_a_number(text, value):
    (event,) = named(
        [Annotation(0, 0, text), Annotation(1, 0, "leftover"), Annotation(2, 0, "left2")], ["left"]
    )
    assert event.value == pytest.approx(value, nan_ok=True)


def test_an_event_that_is_nearly_a_cue_is_noticed():
    events = [Annotation(0, 0, name) for name in ("left/2", "left hand", "leftover", "rest")]
    assert [each.name for each in near_misses(events, ["left"])] == ["left hand"]


def test_triggers_and_annotations_count_from_the_first_sample():
    codes = np.zeros((1, 1000))
    codes[0, 300:310], codes[0, 310:320] = 1, 12
    info = mne.create_info(["STI 014"], 100, "stim")
    raw = mne.io.RawArray(codes, info, first_samp=5000, verbose="error")
    raw.set_annotations(mne.Annotations([4.0], 0, "pre"))
    found = [(each.name, each.onset) for each in events_in(raw.crop(1))]
    assert found == [("1", 2.0), ("12", 2.1), ("pre", 3.0)]


def test_a_table_from_a_spreadsheet(tmp_path):
    path = tmp_path / "events.csv"
    path.write_text("Onset (ms);Trial Type;Speed\n2500;right;1,5\n500;left;3\n", "utf-8-sig")
    assert read_events(path) == [Annotation(0.5, 0, "left", 3), Annotation(2.5, 0, "right", 1.5)]
    path.write_text("when,what\n1,left\n", "utf-8")
    with pytest.raises(InputError, match="needs the columns onset"):
        read_events(path)
