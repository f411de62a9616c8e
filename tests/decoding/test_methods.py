from dataclasses import dataclass

import numpy as np
import pytest

import bci
from bci.decoding.methods import method_for
from bci.decoding.running import RunningModel
from bci.settings.loading import load_settings, overridden, settings_text
from tests.cued import Power


class Echo:
    """Gives its first channel, or else how many gaps it has been told of where that is bad."""

    gaps = 0

    def process(self, signals, bad):
        return np.where(bad, self.gaps, signals)[:, :1]

    def gap(self):
        self.gaps += 1


@dataclass(frozen=True)
class Echoing(Power):
    def stream(self, model):
        return Echo()


def test_the_public_stream_tells_of_gaps_and_bad_channels():
    stream = bci.Decoder(Echoing(), ["A", "B"], ["x"], {}).stream(100)
    eeg = np.random.default_rng(0).normal(size=(100, 2))
    np.testing.assert_allclose(stream.process(eeg)[:, 0], eeg[:, 0] - eeg[0, 0])
    stream.gap(), stream.gap()
    eeg[50, 0] = np.nan
    assert stream.process(eeg)[[0, 50], 0].tolist() == [0, 2]


def test_a_faulty_stream_cannot_lose_the_cursor():
    signals = np.array([[1.0], [np.nan], [np.inf]])
    assert RunningModel(Echoing(), {}, 1).process(signals).ravel().tolist() == [1, 0, 0]
    with pytest.raises(bci.BciError, match=r"shape \(3, 1\), where \(3, 2\).*check_decoder"):
        RunningModel(Echoing(), {}, 2).process(signals)


def test_options_are_checked_by_name_and_type():
    assert Power.with_parameters({"memory": "0.5"}) == Power(0.5)
    with pytest.raises(bci.InputError, match=r"no option memry\. It has memory"):
        Power.with_parameters({"memry": 1})
    with pytest.raises(bci.InputError, match="memory: Input should be a valid number"):
        Power.with_parameters({"memory": "long"})


def test_another_preset_does_not_inherit_the_options(tmp_path):
    rhythm = load_settings(None, ["decoder.preset=rhythm", "decoder.options.prior=false"])
    (tmp_path / "config.toml").write_text(settings_text(rhythm), encoding="utf-8")
    fast = load_settings(None, ["decoder.preset=fast"]).decoder
    assert overridden(rhythm, ["decoder.preset=fast"]).decoder == fast
    assert load_settings(tmp_path / "config.toml", ["decoder.preset=fast"]).decoder == fast
    assert method_for(load_settings(tmp_path / "config.toml").decoder).prior is False


def test_the_settings_of_a_missing_plugin_load_and_name_its_package(tmp_path):
    text = "[decoder]\npreset = 'gone'\npackage = {package = 'lab-tools', version = '2.1'}"
    (tmp_path / "config.toml").write_text(text, encoding="utf-8")
    settings = load_settings(tmp_path / "config.toml")
    with pytest.raises(bci.InputError, match=r'"gone" is not installed.*lab-tools 2\.1'):
        method_for(settings.decoder)
