import shutil
from pathlib import Path

import pytest

import bci
from bci.errors import InputError
from bci.settings.loading import load_settings, overridden, settings_text, shipped_setups
from tests.command import run_bci

TEXT = (
    "Subject = 'Zoë'\n\n[Decoder]\nPreset = 'PAPER'\n[Targets]\nRuns\xa0= 2\n"
    "[channels.map]\nEXG1 = 'Cz'\n"
)


def test_the_defaults_are_the_published_values():
    settings = load_settings()
    targets = settings.targets
    assert (settings.calibration.seconds, settings.practice.seconds) == (600, 1200)
    assert (targets.runs, targets.seconds, targets.rest_seconds) == (4, 600, 60)
    assert len(settings.decoder.sensors) == 34
    assert {"F1", "FCZ", "CP1", "CP2", "CP3", "CP4"} <= set(settings.decoder.sensors)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_is_read_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "s.toml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    settings = load_settings(tmp_path / "s.toml")
    assert (settings.subject, settings.targets.runs) == ("Zoë", 2)
    assert settings.channels.map == {"EXG1": "Cz"}


@pytest.mark.parametrize("name", shipped_setups())
def test_written_settings_read_back_the_same(tmp_path, name):
    settings = load_settings(name, ["subject=1e3", "targets.rotations=0,60"])
    (tmp_path / "s.toml").write_text(settings_text(settings), encoding="utf-8")
    assert load_settings(tmp_path / "s.toml") == settings
    assert (settings.subject, settings.targets.rotations) == ("1e3", (0, 60))


@pytest.mark.parametrize(
    ("override", "message"),
    [
        (
            "calibration.secnds=3",
            'no setting "calibration.secnds". Did you mean calibration.seconds',
        ),
        ("target.runs=3", 'no setting "target.runs". Did you mean targets.runs'),
        ("targets.runs=-1", "targets.runs cannot be -1: it should be greater than or equal to 0"),
        ("gains.x=nan", "gains.x cannot be nan"),
        ("gains.x=1,5", "gains.x cannot be '1,5'"),
        ("gains=2", "group of settings"),
        ("decoder.preset=slow", 'no preset "slow". There are .*paper'),
        ("workspace.size=5", "would start on a target"),
        ("channels.map.EXG1=", "channels.map.EXG1 cannot be ''"),
        ("targets.runs", "KEY=VALUE"),
    ],
)
def test_a_bad_setting_is_named_with_its_fix(override, message):
    with pytest.raises(InputError, match=message):
        load_settings(overrides=[override])


@pytest.mark.parametrize("written", ["x1060110X,007", "[x1060110X, 007]", "['x1060110X', '007']"])
def test_a_list_of_commands_through_set(written):
    settings = load_settings(None, [f"source.brainflow.commands={written}"])
    assert settings.source.brainflow.commands == ("x1060110X", "007")


def test_another_preset_brings_its_own_sensors():
    changed = overridden(load_settings(), ["decoder.preset=fast"])
    assert changed.decoder == load_settings(overrides=["decoder.preset=fast"]).decoder


def test_an_install_without_its_presets_says_so(tmp_path):
    shutil.copytree(Path(bci.__file__).parent, tmp_path / "bci", ignore=lambda *_: ["config"])
    result = run_bci("run", "--headless", status=1, cwd=tmp_path)
    assert "not fully installed" in result.stderr
