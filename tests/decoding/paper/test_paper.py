import numpy as np
import pytest
from hypothesis import given
from scipy import linalg, stats

import bci
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Stretch
from bci.decoding.paper.method import Paper, published_fit
from bci.dsp.resample import Resampler
from bci.formats.signals import microvolts
from bci.settings.decoder import DecoderSettings
from bci.tasks.paths import generate_path
from tests.signals import block_sizes, in_blocks, scipy_features, scipy_low_pass, slow_noise

RANDOM = np.random.default_rng(0)
DECODER = Decoder(
    Paper(1.0, 4, 12),
    ["A", "B", "C"],
    ["x", "y"],
    {"weights": RANDOM.normal(size=(3, 12, 2)), "intercept": np.r_[0.3, -0.2]},
)


@given(block_sizes)
def test_the_stream_equals_one_shot_scipy_for_any_cutting(sizes):
    eeg = slow_noise(400, 3)
    regressed = scipy_features(eeg) @ DECODER.weights.reshape(-1, 2) + DECODER.intercept
    streamed = in_blocks(DECODER.stream(sfreq=100), eeg, sizes)
    np.testing.assert_allclose(streamed, scipy_low_pass(regressed), atol=1e-10)


@pytest.mark.parametrize("sfreq", [100, 160, 250, 1000])
def test_a_large_offset_changes_nothing(sfreq):
    eeg = slow_noise(3 * sfreq, 3)
    plain, offset = (DECODER.stream(sfreq).process(eeg + each) for each in (0, 60_000))
    assert plain.shape == (300, 2)
    np.testing.assert_allclose(offset, plain, atol=1e-8)


def test_missing_values_do_not_reach_the_output():
    eeg = slow_noise(1000, 3) + 60_000
    eeg[:50, 0] = eeg[400:420, 1] = np.nan
    assert np.abs(DECODER.stream(250).process(eeg)).max() < 20


def test_an_empty_block_gives_no_rows_and_a_wrong_one_a_message():
    stream = DECODER.stream(250)
    assert stream.process(np.empty((0, 3))).shape == stream.process([]).shape == (0, 2)
    with pytest.raises(bci.InputError, match=r"\(samples, 3\), but got \(3, 10\)"):
        stream.process(np.zeros((3, 10)))


def least_squares_by_folds(eeg, path):
    """The published fit, by QR with column pivoting."""
    design = np.column_stack((scipy_features(eeg), np.ones(len(eeg))))[11:]
    velocity = 100 * np.diff(scipy_low_pass(path), axis=0, prepend=path[:1])[11:]
    edges = np.linspace(0, len(design), 11).round().astype(int)
    r, fits = [], []
    for test in map(slice, edges, edges[1:]):
        train = np.delete(np.arange(len(design)), test)
        fits.append(linalg.lstsq(design[train], velocity[train], lapack_driver="gelsy")[0])
        smooth = scipy_low_pass(design[test] @ fits[-1]), scipy_low_pass(velocity[test])
        r.append(stats.pearsonr(*smooth).statistic)
    return np.array(r), design @ fits[np.mean(r, axis=1).argmax()]


@pytest.mark.parametrize("background", ["generated", "real"])
def test_the_fit_equals_qr_least_squares(background, request):
    if background == "real":
        raw = bci.read_recording(request.getfixturevalue("data") / "eegmmidb/S001R03.edf")
        eeg = Resampler(160).process(microvolts(raw)[:, :21])[:9000]
    else:
        eeg = slow_noise(4000, 6)
    path = generate_path(len(eeg), 14, seed=1)
    eeg[:, 2:4] += path
    expected_r, expected_velocity = least_squares_by_folds(eeg, path)

    fit = published_fit([Stretch(eeg, path)], DecoderSettings())
    weights, intercept = fit.model().values()
    np.testing.assert_allclose(fit.fold_r, expected_r, atol=1e-5)
    velocity = scipy_features(eeg)[11:] @ weights.reshape(-1, 2) + intercept
    np.testing.assert_allclose(velocity, expected_velocity, atol=1e-3)


@pytest.mark.parametrize("loss", ["average reference", "bridge", "flat"])
def test_lost_rank_gives_the_fit_without_the_spare_channel(loss):
    path = generate_path(4000, 14, seed=1)
    eeg = slow_noise(len(path), 5)
    eeg[:, :2] += path
    spare = {"average reference": -eeg.sum(axis=1), "bridge": eeg[:, 0], "flat": 0 * eeg[:, 0]}
    full, plain = (
        published_fit([Stretch(each, path)], DecoderSettings())
        for each in (np.column_stack((eeg, spare[loss])).astype("float32").astype(float), eeg)
    )
    np.testing.assert_allclose(full.fold_r, plain.fold_r, atol=1e-3)


def test_a_design_that_is_made_in_pieces_gives_the_same_fit(monkeypatch):
    random = np.random.default_rng(0)
    signals = [random.normal(size=(length, 3)) for length in (9000, 4000)]
    stretches = [
        Stretch(each, each[:, :2] + random.normal(size=(len(each), 2))) for each in signals
    ]
    held = published_fit(stretches, DecoderSettings())
    monkeypatch.setattr("bci.decoding.paper.method._MOST_HELD_BYTES", 0)
    in_pieces = published_fit(stretches, DecoderSettings())
    np.testing.assert_allclose(in_pieces.decoded, held.decoded, atol=1e-7)
