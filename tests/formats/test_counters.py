"""Planted losses, doubles and swaps under each way that a device counts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci.formats.counters import CounterReader, Counting

NOISE = np.random.default_rng(0).normal(size=(4000, 2))
WAYS = {
    "one byte": (Counting(256), lambda n: n % 256),
    "Daisy": (Counting(256, step=2), lambda n: 2 * n % 256),
    "wide": (Counting(), lambda n: n + 70_000),
    "Muse": (Counting(2**16, samples=12), lambda n: (n // 12 + 65_500) % 2**16),
    "Ganglion": (Counting(100, samples=2), lambda n: n // 2 % 100 + 100),
    "unknown, to 127": (None, lambda n: n % 128),
    "unknown, 1 to 200": (None, lambda n: n % 200 + 1),
    "unknown, by threes": (None, lambda n: 3 * n),
    "unknown packets": (None, lambda n: n // 16 % 256),
}


def places(counting, numbers, data, block, **options):
    """Those of the samples from where the counter is believed, and how many came before."""
    reader, cuts = CounterReader(counting, **options), range(block, len(numbers), block)
    parts = map(reader.places, np.split(numbers.astype(float), cuts), np.split(data, cuts))
    known = np.concatenate([np.empty(0), *(each for each in parts if each is not None)])
    return known, len(numbers) - len(known)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("block", [1, 7, 300])
def test_each_loss_is_counted_in_its_place(way, block):
    counting, number = WAYS[way]
    sent = np.r_[0:960, 1008:1056, 1152:1200, 1248:1440]
    found, unsure = places(counting, number(sent), NOISE[sent], block)
    assert unsure < 400
    np.testing.assert_array_equal(np.diff(found), np.diff(sent[unsure:]))


@given(st.lists(st.tuples(st.integers(1, 40), st.integers(0, 254)), min_size=1, max_size=12))
def test_no_run_of_dropouts_makes_a_new_sample_look_old(stretches):
    steps = [step for good, lost in stretches for step in (*[1] * good, lost + 1)]
    sent = np.cumsum([0, *steps])
    found, _ = places(Counting(256), sent % 256, NOISE[sent], 5)
    np.testing.assert_array_equal(found, sent)


def test_half_a_daisy_sample_is_no_loss():
    numbers = 2 * np.arange(300) % 256
    numbers[[50, 200, 201]] = numbers[[49, 199, 199]]
    found, _ = places(Counting(256, step=2), numbers, NOISE[:300], 3)
    np.testing.assert_array_equal(found, np.arange(300))


def test_a_counter_that_float32_has_rounded_shows_no_false_loss():
    sent = np.r_[0:200, 230:400]
    numbers = (2**24 - 100 + sent).astype("f4")
    found, _ = places(Counting(float32=True), numbers, NOISE[sent], 9)
    assert np.count_nonzero(np.diff(found) > 1) == 1
    assert abs(found[-1] - 399) <= 2


def test_doubled_and_late_samples_get_their_first_places():
    sent = np.r_[0:250, 245:260, 262, 260, 261, 263:300]
    found, _ = places(Counting(256), sent % 256, NOISE[sent], 4, late=8)
    np.testing.assert_array_equal(found, sent)


@pytest.mark.parametrize(
    "numbers", [np.zeros(900), (NOISE[:900, 0] * 99).round(), (np.arange(900) // 16 * 2.28).round()]
)
def test_numbers_that_do_not_run_evenly_are_not_believed(numbers):
    assert places(None, numbers, NOISE[:900], 10)[1] == 900
