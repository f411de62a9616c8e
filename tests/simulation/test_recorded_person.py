import math

import numpy as np
import pytest

from bci.simulation.recorded_person import RecordedPerson

NAMES = ("rest", "left", "right", "top", "bottom")
NO_TARGET = (math.nan, math.nan)


def played(targets, sfreq=100, **options):
    """Each movement's trial is a tone at half the rate, on a channel of its own."""
    tone = (-1.0) ** np.arange(4 * sfreq)
    trials = {name: [500 + np.outer(tone, row)] for name, row in zip(NAMES, np.eye(5), strict=True)}
    person = RecordedPerson(trials, sfreq, np.random.SeedSequence(0), **options)
    blocks = [person.generate()]
    for target in targets:
        person.watch(0, 0, *target)
        blocks.append(person.generate())
    return np.abs(np.vstack(blocks))


def test_it_answers_200_ms_later_fades_in_and_holds_for_a_second():
    eeg = played([NO_TARGET] * 50 + [(-13, 5)] * 30 + [(1, 13)] * 120 + [NO_TARGET] * 50)
    whole = [NAMES[row.argmax()] if row.max() == 1 else "" for row in eeg]
    fade = [""] * 10
    assert whole == (
        ["rest"] * 70 + fade + ["left"] * 90 + fade + ["top"] * 40 + fade + ["rest"] * 40
    )
    np.testing.assert_allclose(eeg[70:80, 1], np.arange(1, 11) / 11)


@pytest.mark.parametrize("sfreq", [100, 160, 256])
def test_a_movement_outlasts_its_trials_at_any_rate(sfreq):
    eeg = played([(13, 0)] * 1480, sfreq)
    assert len(eeg) == 15 * sfreq
    assert not eeg[sfreq:, [0, 1, 3, 4]].any()


def test_at_random_the_movement_owes_nothing_to_the_target():
    shares = played([(13, 0)] * 40_000, at_random=True)[100:].mean(axis=0)
    assert shares[0] == 0 and shares[1:].min() > 0.15
