"""Weighing the two parts of `hybrid` by how well each does on cues that it has not seen."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from bci.arrays import Bools, Floats
from bci.decoding.cued_fit import CuedFit, cue_scores
from bci.decoding.cues import scored_steps
from bci.decoding.method import DecoderMethod, Model
from bci.decoding.quick_paths import CueNames
from bci.decoding.running import RunningModel
from bci.decoding.streamed import held_out_velocity

_MOST_R = 0.9
"""Beyond this, lag and the noise at rest limit the cursor, and r over whole cues shows neither."""
_SLOW_WEIGHT = 2.0
"""The slow part calms itself at rest, so its noise over the cues overstates how far it wanders."""


class HybridFit(CuedFit):
    """A fold's weights come from the other folds' cues, under the true cues and each shuffle."""

    def __init__(
        self,
        method: DecoderMethod,
        rhythms: CuedFit,
        rhythm_columns: list[int],
        slow: CuedFit,
        slow_axes: Sequence[str],
    ) -> None:
        super().__init__(method, slow.data, slow.settings)
        self._allowed = np.isin(self.data.axes, slow_axes)
        self._slow_name = slow.method.name
        self._parts = [rhythms, slow] if self._allowed.any() else [rhythms]
        self._columns = [rhythm_columns, list(range(len(self.data.channels)))]

    @property
    def null_widening(self) -> float:
        return max(part.null_widening for part in self._parts)

    @property
    def shares(self) -> dict[str, Floats]:
        shares = self._true_shares(self.folds >= 0)
        named = zip((part.method.name for part in self._parts), shares, strict=True)
        return {self._slow_name: 0 * shares[0]} | dict(named)

    def model(self) -> Model:
        models = [part.model() for part in self._parts]
        velocities = (
            RunningModel(part.method, model, len(self.data.axes)).through(part.data)
            for part, model in zip(self._parts, models, strict=True)
        )
        scales = self._scales(list(velocities)) if len(models) > 1 else 1.0
        return self._fused(models, scales * self._true_shares(self.folds >= 0))

    @cached_property
    def fold_models(self) -> list[Model]:
        velocities = (
            held_out_velocity(part.method, part.data, self.fold_steps, part.fold_models)
            for part in self._parts
        )
        scales = self._scales(list(velocities)) if len(self._parts) > 1 else 1.0
        by_fold = zip(*(part.fold_models for part in self._parts), strict=True)
        return [
            self._fused(models, scales * self._true_shares(self.folds != fold))
            for fold, models in enumerate(by_fold)
        ]

    def _decode(self, names: CueNames, directions: Floats) -> Floats:
        outputs = np.stack([part.held_out(len(names) - 1)[0] for part in self._parts])
        if len(outputs) == 1:
            return np.asarray(outputs[0])
        fused = np.empty(directions.shape)
        for fold in np.unique(self.folds):
            tested = self.folds == fold
            others, wanted = outputs[:, :, ~tested], directions[:, ~tested]
            weights = _shares(others, wanted, self._allowed) / _size(others, wanted)
            fused[:, tested] = np.sum(weights[:, :, None] * outputs[:, :, tested], axis=0)
        return fused

    def _true_shares(self, cues: Bools) -> Floats:
        """(parts, axes), by these cues."""
        if len(self._parts) == 1:
            return np.ones((1, len(self.data.axes)))
        outputs = np.stack([part.held_out(0)[0][:, cues] for part in self._parts])
        return _shares(outputs, self.directions[None, cues], self._allowed)[:, 0]

    def _scales(self, velocities: Sequence[Floats]) -> Floats:
        """(parts, axes): what makes each part's stream as fast as that of the rhythms."""
        means = [[each[scored_steps(cue)].mean(axis=0) for cue in self.cues] for each in velocities]
        sizes = _size(np.array(means), self.directions)
        return np.asarray(sizes[0].max() / sizes)

    def _fused(self, models: Sequence[Model], weights: Floats) -> Model:
        """A part that counts for nothing is left out, and costs no time online."""
        parts = {
            part.method.name: {
                "parameters": part.method.parameters,
                "model": model,
                "columns": np.array(columns),
                "weights": own,
            }
            for part, model, columns, own in zip(
                self._parts, models, self._columns, weights, strict=False
            )
            if own.any()
        }
        warnings = [text for part in parts.values() for text in part["model"].get("warnings", ())]
        return {"parts": parts, "warnings": warnings}


def _shares(outputs: Floats, directions: Floats, allowed: Bools) -> Floats:
    """(parts, draws, axes), adding up to 1. `outputs` is (parts, draws, cues, axes).

    An output of unit size with correlation r holds a signal r and a noise of variance 1 − r², so
    r / (1 − r²) is its best weight among independent ones. Each r is first lowered by its standard
    error, so that a part with no evidence gets none. Where neither has any, the rhythms steer.
    """
    r = np.nan_to_num([cue_scores(each, directions)[0] for each in outputs])
    error = 1 / np.sqrt(np.maximum(np.count_nonzero(directions, axis=1) - 3, 1))
    sure = np.tanh(np.maximum(np.arctanh(r.clip(0, _MOST_R)) - error, 0))
    weights = sure / (1 - sure**2)
    weights[1] *= _SLOW_WEIGHT * allowed
    weights[0] += ~weights.any(axis=0)
    return np.asarray(weights / weights.sum(axis=0))


def _size(outputs: Floats, directions: Floats) -> Floats:
    """The RMS over each axis's own cues. Cues are the last axis but one."""
    own = directions != 0
    power = np.sum(outputs**2 * own, axis=-2) / np.maximum(own.sum(axis=-2), 1)
    return np.asarray(np.sqrt(power).clip(1e-12))
