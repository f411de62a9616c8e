"""The 10-fold fit of ten minutes, against scikit-learn."""

import numpy as np

from bci.benchmarks.inputs import simulated_calibration
from bci.benchmarks.measure import Measurement, median_seconds
from bci.calibration.calibration import calibrate, select
from bci.decoding.fit import pearson
from bci.decoding.paper.method import Paper, published_fit
from bci.errors import BciError
from bci.settings.loading import load_settings


def measure() -> list[Measurement]:
    from sklearn.linear_model import LinearRegression

    observation, settings = simulated_calibration(600), load_settings()
    fast = load_settings(overrides=["decoder.preset=fast"])
    stretches = select(observation, settings).stretches
    fit, paper = published_fit(stretches, settings.decoder), Paper.from_settings(settings.decoder)
    # Only our side is charged for making the features.
    lagged = paper.features().process(stretches[0].signals)[paper.warm_up :]
    features, velocity = lagged.reshape(len(lagged), -1), fit.design.velocity
    decoded = np.empty_like(velocity)

    def peer() -> None:
        for fold in fit.rows.folds:
            training = np.delete(features, fold, axis=0), np.delete(velocity, fold, axis=0)
            # Its default tolerance would drop most of the collinear lags.
            decoded[fold] = LinearRegression(tol=1e-14).fit(*training).predict(features[fold])

    work = {
        "ours": lambda: published_fit(stretches, settings.decoder).model(),
        "peer": peer,
        "paper": lambda: calibrate(observation, settings),
        "fast": lambda: calibrate(observation, fast),
    }
    seconds = median_seconds(work, rounds=3)
    r = [pearson(fit.observed[fold], fit.smoothed(decoded[fold], fold)) for fold in fit.rows.folds]
    difference = float(np.abs(r - fit.fold_r).max())
    if not difference < 1e-3:
        raise BciError(f"The fits differ by {difference:g} in r, so their times do not compare.")
    return [
        Measurement("Largest difference from scikit-learn's r", difference, ""),
        Measurement("10-fold fit of 10 minutes", seconds["ours"], "s"),
        Measurement("The same with LinearRegression", seconds["peer"], "s"),
        Measurement("Ratio", seconds["ours"] / seconds["peer"], "", at_most=0.1),
        Measurement("With chance levels and audits, paper", seconds["paper"], "s", at_most=5),
        Measurement("With chance levels and audits, fast", seconds["fast"], "s", at_most=10),
    ]
