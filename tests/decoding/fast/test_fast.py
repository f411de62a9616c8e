from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import bci
from bci.arrays import true_runs
from bci.calibration.scoring import score
from bci.decoding.fast.method import Fast
from bci.decoding.fit import pearson
from bci.decoding.observation import Stretch, TrainingData
from bci.decoding.running import RunningModel
from bci.decoding.storage import save_decoder
from bci.dsp.filters import low_pass
from tests.command import bci_json
from tests.planted import (
    background,
    brain,
    calibration,
    decoder_for,
    fit_to,
    sine_path,
    velocity_of,
)
from tests.signals import block_sizes, in_blocks

CODINGS = ("position", "leaky", "velocity", "both")
NEW_VELOCITY = velocity_of(sine_path(10_000, seed=1))


@pytest.fixture(scope="module")
def decoder():
    return decoder_for(calibration("both"))


def lag_and_slope(decoder, eeg):
    decoded = decoder.stream(100).process(eeg)
    products = [np.mean(NEW_VELOCITY[:-150] * decoded[lag : lag - 150]) for lag in range(150)]
    return np.argmax(products) / 100, np.max(products) / np.mean(NEW_VELOCITY**2)


@pytest.mark.parametrize("coding", CODINGS)
def test_a_clear_signal_comes_out_in_true_centimetres_a_second(coding):
    decoder = decoder_for(calibration(coding, strength=30))
    lag, slope = lag_and_slope(decoder, 30 * brain(NEW_VELOCITY, coding))
    assert lag <= 0.25
    assert slope == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("delay", [0, 30])
@pytest.mark.parametrize("coding", CODINGS)
def test_a_noisy_signal_is_prompt_keeps_going_and_rests(coding, delay):
    decoder = decoder_for(calibration(coding, strength=0.7, delay=delay))
    assert lag_and_slope(decoder, brain(NEW_VELOCITY, coding))[0] <= 0.3

    push = np.zeros((3400, 2))
    push[3000:, 0] = 10
    pushed = decoder.stream(100).process(0.7 * brain(push, coding))[3050:, 0]
    assert pushed.min() > 0

    at_rest = decoder.stream(100).process(background(6000, seed=5))
    assert np.abs(np.cumsum(at_rest, axis=0)).max() / 100 < 14


def test_the_lag_measure_finds_the_published_delay():
    decoder = decoder_for(calibration("position", strength=30), "paper")
    assert lag_and_slope(decoder, brain(NEW_VELOCITY, "position"))[0] > 0.75


@settings(max_examples=10, deadline=None, derandomize=True)
@given(sizes=block_sizes)
def test_cutting_changes_no_bit(decoder, sizes):
    eeg = background(700)
    whole = decoder.stream(250).process(eeg)
    assert np.array_equal(in_blocks(decoder.stream(250), eeg, sizes), whole)


def test_offsets_and_the_future_change_nothing(decoder):
    eeg = background(1000)
    plain = decoder.stage().process(eeg)
    offset = decoder.stage().process(eeg + np.linspace(-6e4, 6e4, eeg.shape[1]))
    np.testing.assert_allclose(offset, plain, atol=1e-7)
    eeg[500:] = 0
    assert np.array_equal(decoder.stage().process(eeg)[:500], plain[:500])


def test_without_steadying_what_runs_online_is_what_was_fitted(decoder, tmp_path):
    save_decoder(replace(decoder, method=Fast(steady=False)), tmp_path / "fast.npz")
    eeg = background(2000)
    offline = np.einsum("tbc,cba->ta", decoder.method.bands(eeg), decoder.weights)
    online = bci.load_decoder(tmp_path / "fast.npz").stream(100).process(eeg)
    np.testing.assert_allclose(online, offline, atol=1e-9)


def held_out(design, velocity):
    return np.vstack(list(design.held_out(velocity)))


def test_nothing_of_a_folds_target_reaches_its_own_decoding():
    fit = fit_to([calibration("both", seconds=60)])
    fold, changed = fit.rows.folds[4], fit.design.velocity.copy()
    changed[fold] = 50 * changed[fold][::-1]
    before, after = (held_out(fit.design, each) for each in (fit.design.velocity, changed))
    np.testing.assert_allclose(after[fold], before[fold], atol=1e-7)
    assert not np.allclose(after[: fold.start], before[: fold.start], atol=0.1)


def test_each_target_is_tuned_as_if_it_were_alone():
    design = fit_to([calibration("both", seconds=60)]).design
    targets = np.hstack((design.velocity, np.roll(design.velocity, 2000, axis=0)))
    alone = np.hstack([held_out(design, column[:, None]) for column in targets.T])
    np.testing.assert_allclose(held_out(design, targets), alone, atol=1e-7)


def test_noise_is_at_chance_and_a_signal_is_not():
    noise, planted = (score(fit_to([calibration("leaky", strength=s)]), 99) for s in (0, 1))
    assert not any(noise.above_chance) and np.abs(noise.r).max() < 0.2
    assert all(planted.above_chance)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda eeg: eeg - eeg.mean(axis=1, keepdims=True),
        lambda eeg: np.hstack((eeg, eeg[:, :2])),
        lambda eeg: np.hstack((eeg, np.full((len(eeg), 1), 1234.5))),
        lambda eeg: eeg * np.logspace(-6, 6, eeg.shape[1]),
        lambda eeg: eeg + 300 * background(len(eeg), seed=9)[:, :1],
    ],
    ids=["average reference", "bridged", "flat", "other units", "huge common noise"],
)
def test_lost_rank_and_odd_scales_cost_little(spoil):
    whole = calibration("both", strength=2, seconds=100)
    spoilt = Stretch(spoil(whole.signals), whole.position)
    assert (fit_to([spoilt]).r > fit_to([whole]).r - 0.08).all()


@pytest.mark.parametrize("axes", [1, 3])
def test_short_stretches_and_any_number_of_axes(axes):
    whole = calibration("position", strength=10, seconds=100, axes=axes)
    parts = map(Stretch, np.split(whole.signals, 50), np.split(whole.position, 50))
    fit = fit_to(list(parts))
    assert fit.r.min() > 0.8
    assert fit.model()["weights"].shape[2] == axes


def test_one_channel_two_folds_and_an_axis_that_never_moves():
    whole = calibration("velocity", strength=100, seconds=8, axes=1)
    position = np.hstack((whole.position, np.zeros_like(whole.position)))
    fit = fit_to([Stretch(whole.signals[:, 1:2], position)], folds=2)
    weights = fit.model()["weights"]
    assert np.isfinite(fit.r[0]) and np.isnan(fit.r[1])
    assert weights[..., 0].any() and not weights[..., 1].any()


def test_the_real_reaches(data):
    reaches = data / "reach/reach_raw.fif"
    result = bci_json("calibrate", reaches, "--kinematics", "hand_x", "--preset", "fast")
    assert result["r"][0] == pytest.approx(0.57, abs=0.02)
    assert result["r_chance"][0] < 0.25


def test_a_fresh_stream_follows_a_held_out_real_reach_as_well_as_fixed_filters(data):
    raw = bci.read_recording(data / "reach/reach_raw.fif")
    eeg, hand = 1e6 * raw.get_data("eeg").T, raw.get_data(["hand_x", "hand_z"]).T
    reaches = [Stretch(eeg[each], hand[each]) for each in true_runs(np.isfinite(hand).all(axis=1))]
    model, tested = Fast().fit(TrainingData.unnamed(reaches[:160])), reaches[160:]

    def smoothed(velocities):
        return np.vstack([low_pass(1.0, 4).process(each[10:]) for each in velocities])

    def r(method):
        apart = [RunningModel(method, model, 2).process(each.signals) for each in tested]
        return pearson(smoothed(each.velocity for each in tested), smoothed(apart))

    assert (r(Fast()) > r(Fast(steady=False)) - 0.02).all()
