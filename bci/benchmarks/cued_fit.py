"""The fit on eight minutes of cues, against a plain pyRiemann pipeline."""

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.benchmarks.inputs import simulated_cues
from bci.benchmarks.measure import Measurement, median_seconds
from bci.calibration.calibration import calibrate, select
from bci.decoding.cued_fit import CuedFit
from bci.decoding.cues import scored_steps
from bci.decoding.rhythm.covariances import band_sections
from bci.decoding.rhythm.tuning import Tuning
from bci.errors import BciError
from bci.settings.loading import load_settings

_LEAST_AGREEMENT = 0.9


def measure() -> list[Measurement]:
    observation, settings = simulated_cues(480), load_settings(overrides=["decoder.preset=rhythm"])
    selection = select(observation, settings)
    with_both = simulated_cues(480, strength=1)
    hybrid = load_settings(overrides=["decoder.preset=hybrid"])

    def fresh() -> CuedFit:
        return CuedFit(selection.method, selection.data, settings.decoder)

    def ours() -> Floats:
        fit = fresh()
        fit.model()
        return np.asarray(fit.held_out(0)[0][0])

    cued = fresh().directions != 0
    agreement = float(np.mean((ours() * _pyriemann_held_out(fresh()))[cued] > 0))
    if agreement < _LEAST_AGREEMENT:
        raise BciError(f"The fits agree on {agreement:.0%} of cues, so their times do not compare.")
    work = {
        "ours": ours,
        "peer": lambda: _pyriemann_held_out(fresh()),
        "rhythm": lambda: calibrate(observation, settings),
        "hybrid": lambda: calibrate(with_both, hybrid),
    }
    seconds = median_seconds(work, rounds=3)
    return [
        Measurement("rhythm: held-out cues on which pyRiemann agrees", 100 * agreement, "%"),
        Measurement("10-fold fit of 8 minutes of cues", seconds["ours"], "s"),
        Measurement("The same with a plain pyRiemann pipeline", seconds["peer"], "s"),
        Measurement("Ratio", seconds["ours"] / seconds["peer"], ""),
        Measurement("With chance levels and audits, rhythm", seconds["rhythm"], "s", at_most=10),
        Measurement("With chance levels and audits, hybrid", seconds["hybrid"], "s", at_most=10),
    ]


def _pyriemann_held_out(fit: CuedFit) -> Floats:
    """(cues, axes): covariances, tangent space and logistic regression, on our bands and folds."""
    from pyriemann.estimation import Covariances
    from pyriemann.tangentspace import TangentSpace
    from sklearn.linear_model import LogisticRegression

    signals = np.vstack([stretch.signals - stretch.signals[0] for stretch in fit.data.stretches])
    bands = [signal.sosfilt(band_sections(band), signals.T) for band in Tuning().bands]
    outputs = np.zeros(fit.directions.shape)
    for axis, directions in enumerate(fit.directions.T):
        own = np.flatnonzero(directions)
        windows = [scored_steps(fit.cues[index]) for index in own]
        matrices = [
            Covariances("oas").transform(np.array([band[:, at] for at in windows]))
            for band in bands
        ]
        for fold in np.unique(fit.folds[own]):
            tested = fit.folds[own] == fold
            vectors = np.hstack(
                [TangentSpace().fit(each[~tested]).transform(each) for each in matrices]
            )
            model = LogisticRegression().fit(vectors[~tested], directions[own][~tested])
            outputs[own[tested], axis] = model.decision_function(vectors[tested])
    return outputs
