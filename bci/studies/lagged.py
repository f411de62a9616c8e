"""y[t] = a + Σ_n Σ_k b[n, k] · S_n[t − k], for any sensors, folds and shifts of the path.

The samples are read once, into sums of products for each fold. Every fit, and every r, comes from
those. That holds for the smoothing before r too, as it is linear: the smoothed output of a fit is
the same fit's output for the smoothed inputs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.calibration.chance import circular_shifts
from bci.decoding.fit import mean_over_folds
from bci.decoding.regression import leading_fits, whitener
from bci.dsp.lags import Lags
from bci.studies.filtering import zero_phase
from bci.studies.fold_segments import FoldSegment, fold_spans, pieces_of, too_short
from bci.studies.joined_runs import JoinedRuns
from bci.studies.movements import trial_starts
from bci.studies.settings import LaggedSettings

POSITION, VELOCITY, ACCELERATION = range(3)
TRUE_PATH, ALL_PATHS = slice(1), slice(None)
_ROWS_AT_ONCE = 2000
_ROUNDING_ERROR = 1e-9
"""Of the strongest mixture of lags. A zero-phase 1 Hz filter leaves the weakest at 1e-14."""


@dataclass(frozen=True)
class _Sums:
    """One entry a fold. The first column of the design is the constant."""

    gram: Floats
    cross: Floats
    """(folds, columns, paths, outputs)"""
    squares: Floats
    """(folds, paths, outputs)"""


class LaggedFit:
    """Path 0 is the true one. The others are its circular shifts, for the chance level."""

    def __init__(
        self,
        folds: Sequence[Sequence[FoldSegment]],
        settings: LaggedSettings,
        rate: float,
        shifts: int,
        quantities: Sequence[int] = (VELOCITY,),
    ) -> None:
        self.pieces, self.shifts = folds, shifts
        self.folds = range(len(folds))
        self._settings, self._rate, self._quantities = settings, rate, list(quantities)
        pieces = [piece for fold in folds for piece in fold]
        self.sensors: Ints = np.arange(pieces[0].signals.shape[1])
        self._rows = np.array([sum(len(piece.kinematics) for piece in fold) for fold in folds])
        self._energy = np.array([sum(map(self._energy_of, fold)) for fold in folds])
        self._unit = 1 / self._spread(self.folds)
        self._whitener = self._lag_whitener(pieces)
        self._plain, self._smooth = self._sum_up(shifts)
        self._whole_gram = self._plain.gram.sum(axis=0)
        self._whole_cross = self._plain.cross.sum(axis=0)

    def fits(
        self,
        held_out: Sequence[int],
        sensors: Ints,
        counts: Sequence[int],
        paths: slice,
        tolerance: float = 0,
    ) -> list[Floats]:
        """(columns, paths, outputs) for the first so many of `sensors`, without some folds.

        Mixtures of lags that are weaker than `tolerance` times the strongest take no part.
        """
        mixtures = np.flatnonzero(_stronger(self._whitener, tolerance))
        columns = (1 + sensors[:, None] * self._whitener.shape[1] + mixtures).ravel()
        if constant := self._settings.intercept:
            columns = np.append(0, columns)
        rows, cross = self._whole_gram[columns], self._whole_cross[columns, paths]
        for fold in held_out:
            rows -= self._plain.gram[fold, columns]
            cross -= self._plain.cross[fold][columns, paths]
        sizes = [constant + count * len(mixtures) for count in counts]
        result = []
        for fit in leading_fits(rows.take(columns, 1), cross.reshape(len(columns), -1), sizes):
            result.append(np.zeros((len(self._whole_gram), *cross.shape[1:])))
            result[-1][columns[: len(fit)]] = fit.reshape(len(fit), *cross.shape[1:])
        return result

    def fit(self, held_out: Sequence[int], sensors: Ints, paths: slice) -> Floats:
        return self.fits(held_out, sensors, [len(sensors)], paths)[0]

    def r(self, tested: Sequence[int], fit: Floats, paths: slice) -> Floats:
        """(paths, outputs): Pearson's r over some folds, after the smoothing."""
        sums = self._smooth
        gram, cross, squares = (
            each[tested[0]] if len(tested) == 1 else each[list(tested)].sum(axis=0)
            for each in (sums.gram, sums.cross[:, :, paths], sums.squares[:, paths])
        )
        rows = gram[0, 0]
        mixed = np.tensordot(gram, fit, 1)
        covariance = (fit * cross).sum(axis=0) - mixed[0] * cross[0] / rows
        decoded = (fit * mixed).sum(axis=0) - mixed[0] ** 2 / rows
        observed = squares - cross[0] ** 2 / rows
        varies = (decoded > 0) & (observed > 1e-12 * sums.squares[:, paths].mean(axis=0))
        return np.asarray(covariance / np.sqrt(np.where(varies, decoded * observed, np.nan)))

    def cross_validated(self, sensors_by_fold: Sequence[Ints]) -> Floats:
        """(paths, outputs): r of each fold by a fit on the others, averaged."""
        fold_r = [
            self.r([fold], self.fit([fold], sensors, ALL_PATHS), ALL_PATHS)
            for fold, sensors in enumerate(sensors_by_fold)
        ]
        return mean_over_folds(np.array(fold_r))

    def weights(
        self, held_out: Sequence[int], sensors: Ints, paths: slice, *, exact: bool = False
    ) -> Floats:
        """(paths, all sensors, lags, outputs), for inputs standardised on the fit's own folds.

        A mixture of lags with next to no signal in it gets a huge weight for next to no effect,
        and drowns the weights that do the decoding. Unless `exact`, this fit is without those.
        """
        tolerance = 0 if exact else self._settings.weight_tolerance
        (fit,) = self.fits(held_out, sensors, [len(sensors)], paths, tolerance)
        white = np.moveaxis(fit[1:].reshape(len(self.sensors), -1, *fit.shape[1:]), 2, 0)
        spread = self._spread([fold for fold in self.folds if fold not in held_out])
        return np.asarray(self._whitener @ white * (self._unit * spread)[:, None, None])

    def trace(self, fold: int, sensors: Ints) -> tuple[Floats, Floats]:
        """A fold's observed and decoded outputs, smoothed as for r."""
        fit = self.fit([fold], sensors, TRUE_PATH)[:, 0]
        pieces = self.pieces[fold]
        observed = [self._smoothed(self._outputs(piece)) for piece in pieces]
        decoded = [self._smoothed(self._design(piece) @ fit) for piece in pieces]
        return np.vstack(observed), np.vstack(decoded)

    def _energy_of(self, piece: FoldSegment) -> Floats:
        before = self._settings.standardise == "before"
        power = piece.unfiltered_power if before else np.mean(piece.signals**2, axis=0)
        return np.asarray(power * len(piece.kinematics))

    def _spread(self, folds: Sequence[int]) -> Floats:
        spread = np.sqrt(self._energy[list(folds)].sum(axis=0) / self._rows[list(folds)].sum())
        return np.where(spread > 0, spread, 1.0)

    def _lagged(self, piece: FoldSegment) -> Floats:
        lags = self._settings.lags
        return Lags(lags).process(piece.signals * self._unit)[lags - 1 :]

    def _lag_whitener(self, pieces: Sequence[FoldSegment]) -> Floats:
        step = max(1, self._rows.sum() // _ROWS_AT_ONCE)
        matrix = whitener(np.vstack([self._lagged(piece)[::step] for piece in pieces]))
        return matrix[:, _stronger(matrix, _ROUNDING_ERROR)]

    def _design(self, piece: FoldSegment) -> Floats:
        lagged = self._lagged(piece)
        design = np.ones((len(lagged), 1 + len(self.sensors) * self._whitener.shape[1]))
        for start in range(0, len(lagged), _ROWS_AT_ONCE):
            some = lagged[start : start + _ROWS_AT_ONCE]
            white = some.reshape(-1, self._settings.lags) @ self._whitener
            design[start : start + len(some), 1:] = white.reshape(len(some), -1)
        return design

    def _outputs(self, piece: FoldSegment) -> Floats:
        return piece.kinematics[:, self._quantities].reshape(len(piece.kinematics), -1)

    def _smoothed(self, values: Floats) -> Floats:
        if not (cutoff_hz := self._settings.smoothing_hz):
            return values
        return zero_phase(values, cutoff_hz, self._rate, self._settings.order)

    def _sum_up(self, shifts: int) -> tuple[_Sums, _Sums]:
        outputs = np.vstack([self._outputs(piece) for fold in self.pieces for piece in fold])
        offsets = np.append(0, circular_shifts(len(outputs), shifts))
        plain, smooth = [], []
        start = 0
        for fold in self.pieces:
            blocks = []
            for piece in fold:
                rows = np.arange(start, start := start + len(piece.kinematics))
                paths = outputs[(rows[:, None] + offsets) % len(outputs)]
                blocks.append((self._design(piece), paths.reshape(len(rows), -1)))
            plain.append(_products(blocks, len(offsets)))
            if self._settings.smoothing_hz:
                blocks = [(self._smoothed(x), self._smoothed(y)) for x, y in blocks]
                smooth.append(_products(blocks, len(offsets)))
        sums = _Sums(*map(np.array, zip(*plain, strict=True)))
        return sums, _Sums(*map(np.array, zip(*smooth, strict=True))) if smooth else sums


def _stronger(whitening: Floats, share: float) -> Bools:
    """The mixtures of lags that hold more than `share` of the strongest one's signal."""
    return np.asarray(np.linalg.norm(whitening, axis=0) * share < 1)


def _products(blocks: Sequence[tuple[Floats, Floats]], paths: int) -> tuple[Floats, Floats, Floats]:
    design, outputs = (np.vstack(each) for each in zip(*blocks, strict=True))
    cross = (design.T @ outputs).reshape(design.shape[1], paths, -1)
    return design.T @ design, cross, np.einsum("ij,ij->j", outputs, outputs).reshape(paths, -1)


def folded_fit(
    recording: JoinedRuns,
    settings: LaggedSettings,
    span: slice | None = None,
    quantities: Sequence[int] = (VELOCITY,),
) -> LaggedFit:
    """The fit of a recording, or of a span of it, over contiguous folds."""
    span = span or slice(0, len(recording.signals))
    starts = trial_starts(recording, settings.trial_marker)
    folds = pieces_of(recording, fold_spans(recording, span, settings.folds, starts), settings)
    if not all(folds):
        rows = sum(len(piece.kinematics) for fold in folds for piece in fold)
        raise too_short(recording, rows, settings.folds)
    return LaggedFit(folds, settings, recording.rate, settings.chance_draws, quantities)
