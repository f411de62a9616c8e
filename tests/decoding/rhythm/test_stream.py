import subprocess
import sys

import numpy as np
import pytest
from scipy import signal, special

from bci.decoding.decoder import Decoder
from bci.decoding.rhythm.method import Rhythm
from bci.decoding.storage import load_decoder
from bci.electrodes import site_directions
from bci.settings.simulation import SimulationSettings
from bci.simulation.subject import SimulatedSubject

SITES = site_directions(Rhythm.sensors)
C3 = Rhythm.sensors.index("C3")
TIME = np.arange(9000)[:, None] / 100
NOISE = np.random.default_rng(0).standard_normal((len(TIME), len(SITES)))


@pytest.fixture(scope="module")
def decoder(model):
    return Decoder(Rhythm(), list(Rhythm.sensors), ["x", "y"], model)


@pytest.fixture(scope="module")
def resting():
    subject = SimulatedSubject(SimulationSettings(sfreq=100, rhythms=1), seed=0, variation=1)
    picks = [subject.info.channels.index(site) for site in Rhythm.sensors]
    return subject.generate(len(TIME))[:, picks]


def farthest(velocity):
    """From the centre, in any trial's time."""
    trials = velocity.reshape(-1, 1500, 2)
    return np.abs(np.cumsum(trials, axis=1)).max() / 100


def at_c3(eeg, values):
    return np.where((TIME >= 30) & (np.arange(len(SITES)) == C3), values, eeg)


def jaw(eeg):
    muscle = signal.sosfilt(signal.butter(2, 15, "high", fs=100, output="sos"), NOISE, axis=0)
    return eeg + 40 * muscle * (0.3 + np.minimum(SITES[:, 0], 0) ** 2) * (abs(TIME - 35) < 2)


def blinks(eeg):
    lid = np.sin(np.pi * TIME / 0.3) ** 2 * (TIME % 0.9 < 0.3)
    return eeg + 400 * lid * np.exp(-np.arccos(SITES[:, 1]) / 0.75)


FAULTS = {
    "jaw": jaw,
    "blinks": blinks,
    "pop": lambda eeg: at_c3(eeg, eeg + 800 * np.exp(-abs(TIME - 30))),
    "flat": lambda eeg: at_c3(eeg, 0.0),
    "missing": lambda eeg: at_c3(eeg, np.nan),
    "unplugged": lambda eeg: at_c3(eeg, 0.5 * NOISE),
    "noisy": lambda eeg: at_c3(eeg, eeg + 30 * NOISE),
    "all flat": lambda eeg: np.where(TIME >= 30, eeg[3000], eeg),
    "drift": lambda eeg: eeg + 5000 * TIME / 90 * NOISE[0],
    "louder": lambda eeg: (eeg - eeg[0]) * (1 + TIME / 90),
    "louder on the left": lambda eeg: (eeg - eeg[0]) * (1 + TIME / 180 * (SITES[:, 0] < -0.1)),
}


def test_a_resting_cursor_goes_nowhere(decoder, resting):
    by_cue_length = decoder.stream(100).process(resting).reshape(-1, 300, 2).mean(axis=1)
    assert np.abs(by_cue_length).mean() < 0.8 and np.abs(by_cue_length.mean(axis=0)).max() < 0.3


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_carries_a_resting_cursor_hardly_farther(decoder, resting, fault):
    sound, faulty = (decoder.stream(100).process(eeg) for eeg in (resting, FAULTS[fault](resting)))
    assert farthest(faulty) < farthest(sound) + 3


def test_a_lasting_imbalance_is_followed(decoder, resting):
    eeg = np.vstack((resting, resting[::-1])) - resting[0]
    velocity = decoder.stream(100).process(eeg * np.where(SITES[:, 0] < -0.1, 0.5, 1))[:, 0]
    assert velocity[:300].mean() > 2 and abs(velocity[-6000:].mean()) < 0.5


def test_the_subject_steers_on_without_a_dead_electrode(decoder, tested):
    eeg = tested.stretches[0].signals[: len(TIME)]
    whole, without = (decoder.stream(100).process(each) for each in (eeg, at_c3(eeg, 0.5 * NOISE)))
    assert np.corrcoef(whole[3100:, 0], without[3100:, 0])[0, 1] > 0.8


def test_until_it_adapts_the_stream_is_this_chain_in_scipy(model, resting):
    eeg = resting[:24] - resting[0]
    bands = [signal.butter(2, band, "band", fs=100, output="sos") for band in model["bands"]]
    filtered = np.array([signal.sosfilt(band, eeg, axis=0) for band in bands])
    window = np.arange(41, 0, -1)

    def running(squares):
        return 1.02 + signal.lfilter(window, window.sum(), squares - 1, axis=-2)

    scores = (np.log(running((filtered @ model["filters"]) ** 2)) @ model["weights"]).sum(axis=0)
    logits = (scores - model["centre"]) @ model["slopes"] + model["biases"]
    precision = model["precision"][-1]
    errors = filtered[-1] @ precision * model["surprise_scale"] / np.sqrt(np.diag(precision))
    trust = 1 / (1 + (running(errors**2).mean(axis=1, keepdims=True) / 3) ** 6)
    expected = trust * special.softmax(logits, axis=1) @ model["velocities"]
    velocity = Rhythm().stream(model).process(eeg, np.zeros(eeg.shape, dtype=bool))
    np.testing.assert_allclose(velocity, expected, atol=1e-9)


@pytest.mark.parametrize("sfreq", [100, 250])
def test_blocks_change_nothing_even_through_faults(decoder, resting, sfreq):
    eeg = FAULTS["pop"](jaw(resting))[2500:4500]
    eeg[300:400, 3] = np.nan
    cuts = np.sort(np.random.default_rng(1).integers(0, len(eeg), 400))
    stream = decoder.stream(sfreq)
    in_blocks = np.vstack([stream.process(block) for block in np.split(eeg, cuts)])
    np.testing.assert_array_equal(in_blocks, decoder.stream(sfreq).process(eeg))


def test_another_rate_gives_the_same_cursor(decoder, tested):
    eeg = tested.stretches[0].signals[:3000]
    eeg = eeg - eeg[0]
    faster = decoder.stream(500).process(signal.resample_poly(eeg, 5, 1))
    late = 3  # steps that the resampler takes
    assert np.corrcoef(faster[late:, 0], decoder.stream(100).process(eeg)[:-late, 0])[0, 1] > 0.98


def test_a_stored_decoder_streams_the_same_without_the_fits_libraries(decoder, resting, tmp_path):
    decoder.save(file := tmp_path / "decoder.npz")
    again = load_decoder(file).stream(100).process(resting[:500])
    np.testing.assert_array_equal(again, decoder.stream(100).process(resting[:500]))
    code = (
        "import sys, bci; bci.load_decoder(sys.argv[1]).stream(100).process([[0] * 27] * 50);"
        "sys.exit(bool({'sklearn', 'pyriemann'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", code, file], check=True)
