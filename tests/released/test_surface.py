"""The names that version 0.1.0 offered must remain. More may be added."""

import json

import pytest

import bci
from tests.released import surface
from tests.released.surface import RELEASE, run

RELEASED = json.loads((RELEASE / "surface.json").read_text("utf-8"))


@pytest.mark.parametrize("part", [surface.flags, surface.json_keys], ids=lambda part: part.__name__)
def test_every_command_keeps_its(part, tmp_path):
    now = part(tmp_path)
    gone = {
        command: missing
        for command, names in RELEASED[part.__name__].items()
        if (missing := set(names) - set(now.get(command, ())))
    }
    assert not gone


def test_every_setting_keeps_its_default(tmp_path):
    now = surface.default_settings(tmp_path)
    for preset, defaults in RELEASED["default_settings"].items():
        assert {key: now[preset].get(key) for key in defaults} == defaults


@pytest.mark.parametrize("name", ["cyton", "daisy", "demo", "lsl", "synamps", "synthetic"])
def test_the_shipped_settings_keep_their_names(name, tmp_path):
    status, _, error = run("run", name, "--headless", "--source", f"file:{tmp_path / 'absent.edf'}")
    assert status == 2
    assert "absent.edf" in error


@pytest.mark.parametrize("study", ["reach", "kinematics", "drawing", "rhythm"])
def test_every_setting_of_a_study_is_still_taken(study, tmp_path):
    config = RELEASE / "studies" / f"{study}.toml"
    status, _, error = run("analyze", tmp_path / "absent.edf", "--study", study, "--config", config)
    assert status == 2
    assert "absent.edf" in error


def test_every_public_function_takes_the_calls_that_it_took(tmp_path):
    now = surface.signatures(tmp_path)
    for function, parameters in RELEASED["signatures"].items():
        present = {name: (kind, default) for name, kind, default in now[function]}
        for place, (name, kind, default) in enumerate(parameters):
            kind_now, default_now = present.pop(name)
            assert default in ("", default_now), (function, name)
            assert kind_now in (kind, "POSITIONAL_OR_KEYWORD"), (function, name)
            if kind == "POSITIONAL_OR_KEYWORD":
                assert now[function][place][0] == name, (function, name)
        assert all(default or "VAR_" in kind for kind, default in present.values()), function


def test_the_errors_are_caught_as_they_were(tmp_path):
    assert {"BciError", "InputError"} <= set(bci.__all__)
    with pytest.raises(bci.InputError) as caught:
        bci.load_decoder(tmp_path / "absent.npz")
    assert isinstance(caught.value, bci.BciError)
    assert isinstance(caught.value, ValueError)
    assert run("--version")[:2] == (0, f"bci {bci.__version__}\n")
