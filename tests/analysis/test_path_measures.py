import numpy as np
import pytest
from scipy import stats

from bci.analysis import paths


def test_the_initial_direction_is_taken_80_ms_after_leaving_home():
    # The path's angle in degrees is its sample's number, and it leaves home at sample 11.
    samples = np.arange(50)
    spiral = 0.1 * samples * np.exp(1j * np.radians(samples))
    path = np.column_stack((spiral.real, spiral.imag))
    assert paths.initial_directional_error(path, (0, 9), 100, 1.05) == pytest.approx(19 - 90)
    assert np.isnan(paths.initial_directional_error(path[:19], (0, 9), 100, 1.05))
    assert np.isnan(paths.initial_directional_error(path, (0, 9), 100, 50))


def test_directions_average_round_the_circle():
    assert abs(paths.mean_direction([170, -170, np.nan])[0]) == pytest.approx(180)
    close = [58, 61, 63, 59]
    assert paths.mean_direction(close) == pytest.approx(
        (np.mean(close), stats.sem(close)), rel=1e-3
    )


def test_efficiency_is_the_chord_over_the_arc():
    angles = np.linspace(0, np.pi, 500)
    half_circle = np.column_stack((np.cos(angles), np.sin(angles)))
    assert paths.path_efficiency(half_circle) == pytest.approx(2 / np.pi, rel=1e-4)
    assert np.isnan(paths.path_efficiency(np.zeros((5, 2))))
    assert np.allclose(
        paths.length_normalised(half_circle, 3), [[1, 0], [0, 1], [-1, 0]], atol=1e-4
    )
