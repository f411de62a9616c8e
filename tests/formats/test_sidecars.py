import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bci.errors import InputError
from bci.formats.details import details_of
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts
from tests.formats.files import edf_of

COUNTS = np.random.default_rng(0).integers(-300, 300, (4, 400))
TABLE = (
    "name\ttype\tunits\tstatus\nC3\tEEG\tmV\tgood\nC4\tEEG\tmV\tbad\n"
    "EXG1\tVEOG\tmV\tn/a\nEXG2\tTRIG\tn/a\tgood\nEXG3\tEMG\tmV\tgood\n"
)


@pytest.fixture
def file(tmp_path):
    folder = tmp_path / "sub-01" / "eeg"
    folder.mkdir(parents=True)
    (tmp_path / "dataset_description.json").write_text("{}", encoding="utf-8")
    signals = {name: ("", COUNTS[at], 1e-4) for at, name in enumerate(["C3", "C4", "EXG1"])}
    signals["EXG2"] = ("uV", 5 * (np.arange(400) == 99), 1)
    (folder / "sub-01_task-a_eeg.edf").write_bytes(edf_of(signals))
    return folder / "sub-01_task-a_eeg.edf"


@pytest.mark.parametrize("place", ["sub-01/eeg/sub-01_task-a", "task-a"])
def test_types_units_and_bad_channels_come_from_the_nearest_table(file, tmp_path, place):
    (tmp_path / "task-b_channels.tsv").write_text("name\ttype\nC3\tECG\n", encoding="utf-8")
    (tmp_path / f"{place}_channels.tsv").write_text(TABLE, encoding="utf-8")
    raw = read_recording(file)
    assert (raw.get_channel_types(), raw.info["bads"]) == (["eeg", "eeg", "eog", "stim"], ["C4"])
    assert_allclose(microvolts(raw, range(3)).T, COUNTS[:3] / 10, atol=1e-6)
    assert details_of(raw).triggers == [(99, "5")]
    assert ["lists EXG3" in each for each in details_of(raw).warnings] == [True]


def test_events_and_the_set_up(file):
    events = "onset\tduration\ttrial_type\tvalue\n1\t2\tleft\t1\n3\tn/a\tn/a\t2\n9\t1\tlate\t3\n"
    file.with_name("sub-01_task-a_events.tsv").write_text(events, encoding="utf-8")
    setup = {"PowerLineFrequency": 50, "EEGReference": "FCz"}
    file.with_suffix(".json").write_text(json.dumps(setup), encoding="utf-8")
    raw = read_recording(file, unit="mV")
    marks = [(each["onset"], each["duration"], each["description"]) for each in raw.annotations]
    assert marks == [(1, 2, "left"), (3, 0, "2")]
    assert (raw.info["line_freq"], details_of(raw).reference) == (50, "FCz")
    assert "1 events of sub-01_task-a_events.tsv lie outside" in details_of(raw).warnings[0]


def test_a_table_without_names_is_refused_by_its_own(file):
    file.with_name("sub-01_channels.tsv").write_text("C3\tEEG\n", encoding="utf-8")
    with pytest.raises(InputError, match=r'sub-01_channels\.tsv has no column "name"'):
        read_recording(file)
