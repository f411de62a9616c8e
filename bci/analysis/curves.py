"""The double-exponential fit of learning curves and sensitivity curves."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from bci.arrays import Floats

PARAMETERS = 4
_FASTEST = 30.0
"""The largest rate, in e-folds over the whole range of x."""
_FIRST_GUESSES = (-20.0, -8.0, -3.0, -1.0, 0.0, 1.0, 3.0)


@dataclass(frozen=True)
class DoubleExponential:
    """y = a·exp(b·(x − start)) + c·exp(d·(x − start))."""

    a: float
    b: float
    c: float
    d: float
    start: float
    r_squared: float
    """NaN where y does not vary."""
    points: int

    def __call__(self, x: ArrayLike) -> Floats:
        since = np.asarray(x, dtype=float) - self.start
        return np.asarray(self.a * np.exp(self.b * since) + self.c * np.exp(self.d * since))

    @property
    def caveat(self) -> str | None:
        if self.points > PARAMETERS:
            return None
        return f"{self.points} points cannot constrain {PARAMETERS} parameters, so R² says nothing."


def fit_double_exponential(x: ArrayLike, y: ArrayLike) -> DoubleExponential | None:
    """Least squares over the finite points. None where they are fewer than the parameters."""
    points = np.column_stack((x, y)).astype(float)
    at, values = points[np.isfinite(points).all(axis=1)].T
    if len(np.unique(at)) < PARAMETERS:
        return None
    start, span = at.min(), np.ptp(at)

    def solve(rates: Floats) -> tuple[Floats, Floats]:
        """The sizes are linear, so only the rates need a search."""
        terms = np.exp(np.outer((at - start) / span, rates))
        sizes = np.linalg.lstsq(terms, values, rcond=1e-10)[0]
        return sizes, terms @ sizes - values

    guesses = map(np.array, combinations(_FIRST_GUESSES, 2))
    guess = min(guesses, key=lambda rates: np.sum(solve(rates)[1] ** 2))
    rates = optimize.least_squares(lambda r: solve(r)[1], guess, bounds=(-_FASTEST, _FASTEST)).x
    (a, c), errors = solve(rates)
    r_squared = 1 - np.mean(errors**2) / values.var() if np.ptp(values) else np.nan
    b, d = rates / span
    return DoubleExponential(a, b, c, d, start, float(r_squared), len(at))
