"""Spatial filters whose log power tells two sets of cues apart."""

from collections.abc import Mapping

import numpy as np
from pyriemann.geometry.tangentspace import unupper, upper

from bci.arrays import Floats, Ints
from bci.decoding.rhythm.covariances import BOTTOM, CLASSES, LEFT, REST, RIGHT, TOP
from bci.decoding.rhythm.tangent import TangentCues
from bci.decoding.rhythm.tuning import Tuning

CONTRASTS: Mapping[str, tuple[tuple[int, ...], tuple[int, ...]]] = {
    "x": ((LEFT,), (RIGHT,)),
    "y": ((BOTTOM,), (TOP,)),
    "hands": ((REST,), (LEFT, RIGHT, TOP)),
    "feet": ((REST,), (BOTTOM,)),
}
"""The cues at the negative end of each, and those at the positive end."""

_REST_WEIGHT = 0.5
"""Rest holds the rebound of the movement before it, so its spread is not all noise."""


class Contrasts:
    """A regularised linear discriminant in the tangent space, turned into filters.

    Its weights in a band are a symmetric matrix. The eigenvectors are the filters, and the
    eigenvalues say how much each one's log power counts.
    """

    def __init__(
        self,
        cues: TangentCues,
        classes: Ints,
        prior: Floats | None,
        hemispheres: Floats,
        tuning: Tuning,
    ) -> None:
        self._whitener, self._tuning = cues.whitener, tuning
        self._counts = np.bincount(classes, minlength=len(CLASSES))
        self._vectors = _vectors(cues.logs)
        self._prior = None if prior is None else _vectors(prior)
        spread = self._vectors * np.where(classes == REST, _REST_WEIGHT, 1)[:, None]
        gram = spread @ spread.T + tuning.ridge * np.eye(len(spread))
        self._spread, self._through_gram = spread, np.linalg.solve(gram, spread)
        self._expected_side = np.zeros(spread.shape[1])
        if self._counts[REST] and self.holds("x"):
            # The rhythm that falls with either hand falls most on the side opposite that hand.
            hands = np.isin(classes, (LEFT, RIGHT))
            fall = cues.logs[hands].mean(axis=0) - cues.logs[classes == REST].mean(axis=0)
            by_side = -(hemispheres[:, None] + hemispheres) * fall
            self._expected_side = tuning.laterality * _vectors(by_side[None])[0]

    def holds(self, name: str) -> bool:
        """Whether there are cues at both ends of this contrast."""
        return all(self._counts[list(end)].any() for end in CONTRASTS[name])

    def filters(self, name: str, classes: Ints) -> tuple[Floats, Floats]:
        """Filters (draws, bands, channels, k) and their weights (draws, bands, k).

        `classes` is (draws, cues). A draw may differ from the true classes in its sides only.
        """
        signs = np.zeros(len(CLASSES))
        for sign, end in zip((-1, 1), CONTRASTS[name], strict=True):
            given = [kind for kind in end if self._counts[kind]]
            signs[given] = sign / max(len(given), 1)
        of_one_cue = signs / np.maximum(self._counts, 1)
        difference = of_one_cue[classes] @ self._vectors
        if self._prior is not None:
            own_cues = 4 / (signs @ of_one_cue)
            difference += self._tuning.prior_cues / own_cues * (signs @ self._prior)
        if name == "x":
            difference += self._expected_side
        # The inverse of (spread' · spread + ridge), worked out in the smaller space of the cues.
        weights = difference - difference @ self._spread.T @ self._through_gram
        values, vectors = np.linalg.eigh(
            unupper(weights.reshape(len(classes), len(self._whitener), -1))
        )
        order, count = np.arange(values.shape[-1]), self._tuning.filters
        ends = (order < count) | (order[::-1] < count)
        return self._whitener @ vectors[..., ends], _weights(values[..., ends], name == "x")


def _vectors(matrices: Floats) -> Floats:
    return np.asarray(upper(matrices).reshape(len(matrices), -1))


def _weights(eigenvalues: Floats, balanced: bool) -> Floats:
    """A movement changes few sources, so squaring lets those stand out from the noise.

    `balanced` weights add up to 0, so that a change of all power alike favours neither side.
    """
    weights = eigenvalues * np.abs(eigenvalues)
    parts = [np.maximum(weights, 0), np.minimum(weights, 0)] if balanced else [weights]
    totals = (np.abs(part).sum(axis=(1, 2), keepdims=True) + 1e-300 for part in parts)
    return np.asarray(np.mean([a / b for a, b in zip(parts, totals, strict=True)], axis=0))
