import pytest

from bci.errors import InputError
from bci.planning.saved import saved_protocols
from bci.planning.values import changed, settings_from, values_in, values_of
from bci.settings.loading import load_settings, settings_text

PROTOCOL = {"protocol.phases": [{"task": "cues", "seconds": 120}], "targets.timeout_seconds": 9}


def test_a_saved_protocol_is_a_settings_file_of_the_protocol_alone(tmp_path):
    shelf = saved_protocols(tmp_path)
    assert shelf.names() == []
    shelf.save(" Woche 1 ü ", {**PROTOCOL, "subject": "S1", "gains.x": 3})
    assert shelf.names() == ["Woche 1 ü"]
    settings = load_settings(tmp_path / "saved" / "protocols" / "Woche 1 ü.toml")
    assert (settings.protocol.phases[0].seconds, settings.targets.timeout_seconds) == (120, 9)
    assert set(shelf.read("Woche 1 ü")) == set(PROTOCOL)


def test_a_name_in_another_case_is_the_same_name(tmp_path):
    shelf = saved_protocols(tmp_path)
    shelf.save("Short", PROTOCOL)
    assert shelf.has("SHORT") and shelf.save("short", {"targets.runs": 1}) == "Short"
    assert shelf.names() == ["Short"] and shelf.read("Short") == {"targets.runs": 1}


@pytest.mark.parametrize("name", ["", " ", "../up", "a/b", "a\nb", ".hidden", "x" * 61])
def test_a_name_that_is_no_file_name_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="Give it a name"):
        saved_protocols(tmp_path).save(name, PROTOCOL)
    assert not list(tmp_path.iterdir())


def test_settings_come_back_from_their_values(tmp_path):
    own = {"channels.map": {"EEG 1.": 'C"3'}, "texts": {"hit": "Treffer"}, "subject": "007"}
    settings = settings_from({**PROTOCOL, **own, "decoder.preset": "fast", "seed": 4})
    values = values_of(settings)
    assert set(values) == {*PROTOCOL, *own, "decoder.preset"}
    assert settings_from({**values, "seed": 4}) == settings
    (tmp_path / "config.toml").write_text(settings_text(settings), "utf-8")
    whole = values_in(tmp_path / "config.toml")
    assert settings_from(whole) == settings
    paper = settings_from(changed(whole, {"decoder.preset": "paper"}))
    assert paper.decoder.sensors == load_settings().decoder.sensors
