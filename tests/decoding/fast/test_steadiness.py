"""`fast` against its own fit with fixed filters, on a subject that is not the simulator's."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import bci
from bci.decoding.fast.method import Fast
from bci.decoding.fit import pearson
from bci.decoding.rest import wander
from tests.planted import (
    CHANNELS,
    background,
    brain,
    calibration,
    decoder_for,
    sine_path,
    velocity_of,
)
from tests.signals import in_blocks, slow_noise

STEPS = 12_000
VELOCITY = velocity_of(sine_path(STEPS, seed=1))
NOISE = background(STEPS, seed=4)


@pytest.fixture(scope="module", params=["leaky", "velocity"])
def coding(request):
    return request.param


@pytest.fixture(scope="module")
def decoder(coding):
    return decoder_for(calibration(coding))


def steady_and_fixed(decoder, eeg):
    fixed = replace(decoder, method=Fast(steady=False))
    return [each.stream(100).process(eeg) for each in (decoder, fixed)]


def following(decoded):
    """r with the intent, of the movement over each second."""
    seconds = (each.reshape(-1, 100, 2).sum(axis=1) for each in (decoded, VELOCITY))
    return pearson(*seconds).mean()


def new_source():
    return 10 * slow_noise(STEPS, 1, seed=8) * np.random.default_rng(3).standard_normal(CHANNELS)


def jumping_electrode():
    jumps = np.zeros((STEPS, CHANNELS))
    jumps[700::1500, 2] = 300
    return signal.lfilter([1], [1, -np.exp(-1 / 2000)], jumps, axis=0)


@pytest.mark.parametrize("new_noise", [new_source, jumping_electrode])
def test_noise_that_the_calibration_lacked_is_kept_from_the_cursor(decoder, coding, new_noise):
    noise = NOISE + new_noise()
    steady, fixed = steady_and_fixed(decoder, noise)
    assert wander(steady).max() < 0.5 * wander(fixed).max()
    steady, fixed = map(following, steady_and_fixed(decoder, noise + brain(VELOCITY, coding)))
    assert steady > fixed + 0.1


@pytest.mark.parametrize("strength", [1, 5])
def test_a_pattern_that_shifts_is_not_cancelled(coding, strength):
    decoder = decoder_for(calibration(coding, strength=strength))
    planted, shift = strength * brain(VELOCITY, coding), np.linspace(0, 0.3, STEPS)[:, None]
    shifting = (1 - shift) * planted + shift * np.roll(planted, 1, axis=1)
    steady, fixed = steady_and_fixed(decoder, NOISE + shifting)
    assert following(steady) > following(fixed) - 0.05
    assert np.vdot(steady[6000:], VELOCITY[6000:]) > 0.6 * np.vdot(fixed[6000:], VELOCITY[6000:])


def test_an_open_path_in_noise_is_followed_within_250_ms(decoder, coding):
    decoded = decoder.stream(100).process(NOISE + brain(VELOCITY, coding))
    products = [np.vdot(VELOCITY[:-100], decoded[lag : lag - 100]) for lag in range(100)]
    assert np.argmax(products) <= 25


def test_a_good_subjects_resting_cursor_wanders_and_trembles_less(coding):
    steady, fixed = steady_and_fixed(decoder_for(calibration(coding, strength=3)), NOISE)
    assert (wander(steady) < 0.7 * wander(fixed)).all()
    quick = signal.butter(4, 2, "highpass", fs=100, output="sos")
    steady, fixed = (signal.sosfilt(quick, v.cumsum(axis=0), axis=0).std() for v in (steady, fixed))
    assert steady < 0.4 * fixed


@pytest.mark.parametrize("sizes", [[1], [4], [59, 61, 7]])
def test_the_blocks_change_no_bit_while_the_filters_adapt(decoder, coding, sizes):
    eeg = (NOISE + jumping_electrode() + brain(VELOCITY, coding))[:1500]
    whole = decoder.stream(100).process(eeg)
    assert np.array_equal(in_blocks(decoder.stream(100), eeg, sizes), whole)


def test_it_keeps_the_contract():
    bci.check_decoder("fast")
