import numpy as np
import pytest
from scipy import stats

from bci.tasks.paths import extend_path, generate_path


@pytest.mark.parametrize("seed", range(3))
def test_the_path_has_the_published_statistics(seed):
    path = generate_path(60_000, 14.25, seed)
    assert np.abs(path).max() <= 14.25
    assert abs(np.corrcoef(path.T)[0, 1]) < 0.2
    for position in path.T:
        shares = np.histogram(position, 5, (-14.25, 14.25))[0] / len(position)
        assert shares.min() > 0.12 and shares.max() < 0.3
        velocity = 100 * np.diff(position)
        assert stats.kurtosis(velocity) > 1.5
        counts = np.histogram(velocity, 21, (-21, 21))[0]
        assert counts[10] > 1.3 * np.delete(counts, 10).max()


def test_a_short_path_is_extended_without_a_jump():
    path = generate_path(700, 14, 0)
    longer = extend_path(path, 3000)
    assert len(longer) == 3000
    assert np.abs(np.diff(longer, axis=0)).max() == np.abs(np.diff(path, axis=0)).max()
