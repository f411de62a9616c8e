import copy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bci
from bci.calibration.calibration import calibrate
from bci.decoding.storage import save_decoder
from bci.settings.loading import load_settings
from tests.signals import planted_observation, slow_noise


@pytest.fixture(scope="module", params=["paper", "fast"])
def decoder(request):
    settings = load_settings(overrides=[f"decoder.preset={request.param}"])
    fitted = calibrate(planted_observation(20), settings)
    return replace(fitted, eye_projection=np.eye(4) - 0.25)


def test_saving_and_loading_changes_no_output(decoder, tmp_path):
    save_decoder(decoder, tmp_path / "d.npz")
    loaded = bci.load_decoder(str(tmp_path / "d.npz"))
    eeg = slow_noise(500, 4)
    np.testing.assert_array_equal(loaded.stream(250).process(eeg), decoder.stream(250).process(eeg))
    assert (loaded.channels, loaded.calibration) == (decoder.channels, decoder.calibration)


def test_a_decoder_is_never_overwritten(decoder, tmp_path):
    (tmp_path / "d.npz").write_text("precious")
    with pytest.raises(bci.InputError, match="never overwritten"):
        save_decoder(decoder, tmp_path / "d.npz")
    assert (tmp_path / "d.npz").read_text() == "precious"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "format version 3.*Upgrade"),
        ({"model.weights": np.zeros((3, 5, 2))}, "damaged"),
        ({"channels": np.array([{}], dtype=object)}, "damaged"),
        ({"description": "{}"}, "damaged"),
    ],
)
def test_a_newer_damaged_or_pickled_file_is_refused(decoder, tmp_path, change, message):
    save_decoder(decoder, tmp_path / "d.npz")
    with np.load(tmp_path / "d.npz") as stored:
        np.savez(tmp_path / "changed.npz", **{**stored, **change})
    with pytest.raises(bci.InputError, match=message):
        bci.load_decoder(tmp_path / "changed.npz")


@pytest.mark.parametrize("content", [b"", b"hello", b"PK\x03\x04cut"])
def test_another_kind_of_file_is_refused(tmp_path, content):
    (tmp_path / "d.npz").write_bytes(content)
    with pytest.raises(bci.InputError, match="not a decoder"):
        bci.load_decoder(tmp_path / "d.npz")


@pytest.mark.parametrize("name", ["paper", "fast", "rhythm", "hybrid"])
def test_a_stored_decoder_of_format_2_gives_the_velocity_that_it_gave(name):
    folder = Path(__file__).parents[1] / "fixtures" / "decoder-format-2"
    with np.load(folder / "streamed.npz") as streamed:
        velocity = bci.load_decoder(folder / f"{name}.npz").stream(100).process(streamed["eeg"])
        np.testing.assert_allclose(velocity, streamed[name], rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("name", ["paper", "fast", "rhythm", "hybrid"])
def test_a_copy_of_a_running_stream_goes_on_by_itself(name):
    folder = Path(__file__).parents[1] / "fixtures" / "decoder-format-2"
    with np.load(folder / "streamed.npz") as streamed:
        before, after = np.split(streamed["eeg"], [203])
    stream = bci.load_decoder(folder / f"{name}.npz").stream(100)
    stream.process(before)
    copied = copy.deepcopy(stream)
    np.testing.assert_array_equal(stream.process(after), copied.process(after))
