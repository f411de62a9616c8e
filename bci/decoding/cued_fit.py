"""A fit on cues, cross-validated cue by cue, under the true cues and under shuffled ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Protocol, runtime_checkable

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.decoding.cues import SIDES, Cue, directions_of, scored_steps
from bci.decoding.fit import Fit, pearson
from bci.decoding.method import DecoderMethod, Model
from bci.decoding.observation import TrainingData
from bci.decoding.quick_paths import CueNames, QuickOnCues, QuickOnPaths, Rows
from bci.decoding.streamed import NULL_WIDENING, fold_models, held_out_velocity
from bci.settings.decoder import DecoderSettings

_DRAWS_AT_ONCE = 50


class CuedFit:
    """The folds are contiguous, and never cut a cue. A cue's output is its mean velocity."""

    def __init__(self, method: DecoderMethod, data: TrainingData, settings: DecoderSettings):
        self.method, self.data, self.settings = method, data, settings
        self.cues = data.cues
        self.directions = directions_of((cue.name for cue in self.cues), data.axes)
        self.folds = _folds_of(np.abs(self.directions).sum(axis=1) > 0, settings.folds)
        firsts = (self.cues[index].start for index in np.flatnonzero(np.diff(self.folds)) + 1)
        self.fold_steps = [slice(*ends) for ends in pairwise([0, *firsts, data.edges[-1]])]
        self._outputs = np.empty((0, *self.directions.shape))

    @property
    def null_widening(self) -> float:
        return 1.0 if isinstance(self.method, QuickOnCues | QuickOnPaths) else NULL_WIDENING

    @property
    def shares(self) -> dict[str, Floats]:
        """Of a method with several parts: each one's share of each axis."""
        return {}

    @property
    def r(self) -> Floats:
        """Per axis: the correlation, over its cues, of the output with the cue's direction."""
        return np.asarray(cue_scores(*self.held_out(0))[0][0])

    @cached_property
    def fold_models(self) -> list[Model]:
        """For each of `fold_steps`, the model that did not see it."""
        if isinstance(self.method, QuickOnPaths):
            return self._path_fit.fold_models
        return fold_models(self.method, self.data, self.fold_steps)

    def model(self) -> Model:
        if isinstance(self.method, QuickOnPaths):
            return self._path_fit.model()
        return self.method.fit(self.data)

    def held_out(self, shuffles: int) -> tuple[Floats, Floats]:
        """Outputs and directions, each (1 + shuffles, cues, axes). The true cues come first."""
        names = shuffled_names(self.cues, shuffles)
        directions = np.stack([directions_of(draw, self.data.axes) for draw in names.tolist()])
        if len(self._outputs) < len(names):
            self._outputs = self._decode(names, directions)
        return self._outputs[: len(names)], directions

    def _decode(self, names: CueNames, directions: Floats) -> Floats:
        if isinstance(self.method, QuickOnCues):
            return self.method.held_out_cues(self.data, self.folds, names)
        if isinstance(self.method, QuickOnPaths):
            batches = np.split(directions, range(_DRAWS_AT_ONCE, len(names), _DRAWS_AT_ONCE))
            return np.concatenate([self._by_design(each) for each in batches])
        return np.broadcast_to(self._streamed, directions.shape)

    @cached_property
    def _streamed(self) -> Floats:
        velocity = held_out_velocity(self.method, self.data, self.fold_steps, self.fold_models)
        return np.stack([velocity[scored_steps(cue)].mean(axis=0) for cue in self.cues])

    @cached_property
    def _path_fit(self) -> Fit:
        rows = Rows.of(self.data.stretches, self.method.warm_up, 1)
        edges = np.searchsorted(rows.steps, [0, *(fold.stop for fold in self.fold_steps)]).tolist()
        rows = replace(rows, folds=[slice(*ends) for ends in pairwise(edges)])
        return Fit(self.method, self.data, self.settings, rows)

    def _by_design(self, directions: Floats) -> Floats:
        """Where a draw turns a cue round, the path is mirrored until that axis's next cue."""
        design, steps = self._path_fit.design, self._path_fit.rows.steps
        starts = np.array([cue.start for cue in self.cues])
        paths = np.empty((len(steps), len(directions), len(self.data.axes)))
        for axis, true in enumerate(self.directions.T):
            own = np.flatnonzero(true)
            signs = (directions[:, own, axis] * true[own]).T
            mirrored = np.vstack((np.ones(len(directions)), signs))
            latest = np.searchsorted(starts[own], steps, side="right")
            paths[..., axis] = design.velocity[:, [axis]] * mirrored[latest]
        decoded = np.vstack(list(design.held_out(paths.reshape(len(steps), -1))))
        windows = (scored_steps(cue) for cue in self.cues)
        rows = (slice(*np.searchsorted(steps, (each.start, each.stop))) for each in windows)
        means = [decoded[each].sum(axis=0) / max(each.stop - each.start, 1) for each in rows]
        return np.reshape(means, (len(starts), len(directions), -1)).swapaxes(0, 1)


EyesRuledOut = Callable[[CuedFit], Sequence[bool]]
"""For each axis of a fit on the same data: whether the eye audit finds it clean."""


@runtime_checkable
class HasParts(Protocol):
    """A method that is built of others, which it cross-validates and weighs itself."""

    def cross_validated(
        self, data: TrainingData, settings: DecoderSettings, eyes_ruled_out: EyesRuledOut | None
    ) -> CuedFit:
        """Without `eyes_ruled_out`, what an earlier audit found holds."""


def shuffled_names(cues: list[Cue], shuffles: int) -> CueNames:
    """(1 + shuffles, cues). Within each run, left trades places with right and top with bottom.

    That keeps the timing, the rests and each run's count of each cue. More shuffles only add rows.
    """
    true, runs = np.array([cue.name for cue in cues]), np.array([cue.run for cue in cues])
    names = np.tile(true, (1 + shuffles, 1))
    keys = np.random.default_rng(0).random((shuffles, len(cues)))
    for run in np.unique(runs):
        for sides in SIDES.values():
            group = np.flatnonzero((runs == run) & np.isin(true, sides))
            names[1:, group] = true[group][keys[:, group].argsort(axis=1)]
    return names


def cue_scores(outputs: Floats, directions: Floats) -> tuple[Floats, Floats]:
    """r and the share that go the right way, each (draws, axes), over each axis's own cues."""
    r, accuracy = [], []
    for axis in range(directions.shape[2]):
        own = directions[0, :, axis] != 0
        output, wanted = outputs[:, own, axis].T, directions[:, own, axis].T
        r.append(pearson(output, wanted))
        accuracy.append(np.mean(output * wanted > 0, axis=0))
    return np.column_stack(r), np.column_stack(accuracy)


def _folds_of(has_direction: Bools, folds: int) -> Ints:
    """Each fold gets as many cues with a direction. A rest goes with the cue before it."""
    count = int(has_direction.sum())
    rank = np.maximum(np.cumsum(has_direction) - 1, 0)
    return np.asarray(rank * min(folds, count) // count)
