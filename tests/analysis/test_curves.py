import numpy as np
import pytest
from scipy import optimize

from bci.analysis.curves import fit_double_exponential


def curve(x, a, b, c, d):
    return a * np.exp(b * x) + c * np.exp(d * x)


def test_the_fit_is_as_good_as_scipys_started_from_the_truth():
    x, truth = np.arange(1.0, 62, 3), (0.5, -0.004, -0.45, -0.15)
    y = curve(x, *truth) + np.random.default_rng(0).normal(0, 0.01, len(x))
    theirs = curve(x, *optimize.curve_fit(curve, x, y, truth)[0])
    fit = fit_double_exponential(x, y)
    assert np.allclose(fit(x), theirs, atol=1e-4)
    assert fit.r_squared == pytest.approx(1 - np.mean((y - theirs) ** 2) / y.var())
    assert fit.caveat is None


def test_too_few_points_are_said_to_be_so():
    assert fit_double_exponential([1, 2, 3, 4], [0.2, 0.5, np.nan, 0.7]) is None
    assert "cannot constrain" in fit_double_exponential([1, 2, 3, 4], [0.2, 0.5, 0.6, 0.7]).caveat


@pytest.mark.parametrize("level", [0, 1])
def test_a_flat_curve_has_no_r_squared(level):
    fit = fit_double_exponential(range(6), [level] * 6)
    assert np.isnan(fit.r_squared)
    assert fit(2.5) == pytest.approx(level)
