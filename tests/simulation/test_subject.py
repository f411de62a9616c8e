import numpy as np
import pytest

from bci.errors import InputError
from bci.settings.simulation import SimulationSettings
from bci.simulation.subject import SimulatedSubject
from tests.signals import cut


def pushed_right(seconds, strength=1, **settings):
    """A subject who sees the target stay to the right of the cursor."""
    subject = SimulatedSubject(SimulationSettings(strength=strength, sfreq=100, **settings), 1)
    subject.watch(np.tile([0.0, 0.0, 13.0, 0.0], (100 * seconds, 1)), "aim")
    return subject


def signal_of(seconds, **settings):
    loud, quiet = (pushed_right(seconds, strength, **settings) for strength in (1, 0))
    eeg = loud.generate(100 * seconds) - quiet.generate(100 * seconds)
    return dict(zip(loud.info.channels, eeg.T, strict=True))


def test_position_builds_up_and_velocity_is_there_at_once():
    position, velocity, both = (
        signal_of(3, coding=coding)["CP3"] for coding in ("position", "velocity", "both")
    )
    assert not position[:20].any() and not velocity[:20].any()
    assert position[25] < 0.05 * position[-1]
    assert velocity[25] == pytest.approx(velocity[-1]) and velocity[25] > 5
    assert 5 < both[25] < both[-1] / 2


def test_the_signal_is_strongest_at_its_source_and_moves_with_the_change():
    def strongest(row, **settings):
        eeg = signal_of(61, coding="velocity", sources="C3,PZ", **settings)
        return max(eeg, key=lambda name: eeg[name][row])

    assert strongest(-1) == strongest(50, change=45) == "C3"
    assert strongest(-1, change=45) == "CZ"


def test_an_unknown_source_is_named():
    with pytest.raises(InputError, match="C99 is no site"):
        pushed_right(1, sources="C99,CZ")


def test_cutting_does_not_change_the_eeg():
    whole, parts = (pushed_right(30, coding="both", change=60) for _ in range(2))
    blocks = [parts.generate(len(block)) for block in cut(np.empty(3000), [0, 19, 100, 331])]
    np.testing.assert_allclose(np.vstack(blocks), whole.generate(3000), atol=1e-9)
