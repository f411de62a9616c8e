"""Choosing sensors by their weights: as published, and inside the training folds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.arrays import Floats, Ints
from bci.calibration.chance import chance_level
from bci.calibration.weights import sensor_strength
from bci.decoding.fit import mean_over_folds
from bci.studies.lagged import TRUE_PATH, LaggedFit
from bci.studies.results import Progress, Scored

_CURVE_DRAWS = 20
"""Shifts for the chance level under a sensitivity curve, which has many fits to score."""


@dataclass(frozen=True)
class Elimination:
    sets: list[Ints]
    """The sensors at each step, strongest first."""
    r: Floats
    """(steps, axes)"""

    @property
    def best(self) -> int:
        """The step with the highest r over the axes."""
        return int(np.nan_to_num(self.r).mean(axis=1).argmax())


@dataclass(frozen=True)
class Curve:
    """r against the number of sensors. Each r is (counts, axes)."""

    counts: list[int]
    r_published: Floats
    """The sensors were ranked on all folds, the test fold among them."""
    r: Floats
    """The sensors were ranked without the test fold."""
    r_chance: Floats


def eliminate(
    model: LaggedFit, step: int, *, unseen: Sequence[int] = (), path: int = 0
) -> Elimination:
    """Cross-validate, drop the `step` weakest sensors, and repeat. `unseen` folds take no part."""
    folds = [fold for fold in model.folds if fold not in unseen]
    paths = slice(path, path + 1)
    sensors, sets, curve = model.sensors, [], []
    while len(sensors):
        strength, fold_r = np.zeros(len(model.sensors)), []
        for fold in folds:
            held_out = [*unseen, fold]
            fit = model.fit(held_out, sensors, paths)
            strength += sensor_strength(model.weights(held_out, sensors, paths)[0])
            fold_r.append(model.r([fold], fit, paths)[0])
        sets.append(sensors[np.argsort(-strength[sensors], kind="stable")])
        curve.append(mean_over_folds(np.array(fold_r)))
        sensors = sets[-1][:-step]
    return Elimination(sets, np.array(curve))


def published_score(
    model: LaggedFit, found: Elimination, step: int, draws: int, progress: Progress
) -> Scored:
    """The curve's peak. Its chance level is the peak of the same search on shifted paths."""
    peaks = [found.r[found.best]]
    paths = np.unique(np.linspace(1, model.shifts, draws).round().astype(int))
    for done, path in enumerate(paths, 1):
        shifted = eliminate(model, step, path=path)
        peaks.append(shifted.r[shifted.best])
        progress(done / len(paths))
    return Scored.of(np.array(peaks))


def nested_selection(
    model: LaggedFit, found: Elimination, step: int, progress: Progress
) -> tuple[Scored, list[Ints], Curve]:
    """Each fold is decoded by sensors that a whole elimination on the other folds chose."""
    searches = []
    for fold in model.folds:
        searches.append(eliminate(model, step, unseen=[fold]))
        progress(len(searches) / len(model.folds))
    steps = zip(*(search.sets for search in searches), strict=True)
    r = np.stack([model.cross_validated(sets) for sets in steps], axis=1)
    curve = Curve([len(each) for each in found.sets], found.r, r[0], chance_level(r[1:]))
    chosen = [search.sets[search.best] for search in searches]
    nested = model.cross_validated(chosen)
    # Sensors that were chosen for the true path give shifted paths a little too narrow a spread
    # of r, and a search for each shift would take minutes. All sensors' spread makes up for it.
    own, widest = Scored.of(nested), Scored.of(np.vstack((nested[:1], r[1:, 0])))
    score = Scored(own.r, np.maximum(own.r_chance, widest.r_chance), np.maximum(own.p, widest.p))
    return score, chosen, curve


def sensitivity(model: LaggedFit, strengths: Floats, step: int) -> Curve:
    """r with the best 1, 1 + step, … sensors, given their strengths (folds, sensors)."""
    counts = sorted({*range(1, len(model.sensors), step), len(model.sensors)})

    def curve(rankings: Floats, paths: slice) -> Floats:
        fold_r = [
            [
                model.r([fold], fit, paths)
                for fit in model.fits([fold], np.argsort(-ranking), counts, paths)
            ]
            for fold, ranking in enumerate(rankings)
        ]
        return mean_over_folds(np.array(fold_r)).swapaxes(0, 1)

    published = curve(np.broadcast_to(strengths.mean(axis=0), strengths.shape), TRUE_PATH)
    honest = curve(strengths, slice(0, None, max(1, model.shifts // _CURVE_DRAWS)))
    return Curve(counts, published[0], honest[0], chance_level(honest[1:]))
