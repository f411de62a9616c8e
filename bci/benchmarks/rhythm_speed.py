"""The step of `rhythm` against ezmsg-sigproc, and its fit against a plain pyRiemann pipeline."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np
from scipy import signal, special

from bci.arrays import Bools, Floats
from bci.benchmarks.inputs import simulated_cues
from bci.benchmarks.measure import Measurement, median_seconds, require_peer
from bci.calibration.calibration import calibrate, select
from bci.clock import STEP_RATE
from bci.decoding.cued_fit import CuedFit
from bci.decoding.cues import scored_steps
from bci.decoding.method import Model
from bci.decoding.rhythm import stream
from bci.decoding.rhythm.cap_watch import CapWatch
from bci.decoding.rhythm.covariances import band_sections
from bci.decoding.rhythm.tuning import Tuning
from bci.errors import BciError
from bci.settings.loading import load_settings

_BLOCK, _BLOCKS = 4, 500
_LEAST_AGREEMENT = 0.9


class _FixedStream(stream.RhythmStream):
    def _adapt(self, *last_step: object) -> None:
        """The peer has nothing to adapt with, so outputs are compared without. Times are not."""


def measure_step() -> list[Measurement]:
    require_peer("ezmsg", "ezmsg-sigproc")
    selection = select(simulated_cues(120), load_settings(overrides=["decoder.preset=rhythm"]))
    model = selection.method.fit(selection.data)
    signals = selection.stretches[0].signals[: _BLOCKS * _BLOCK]
    blocks = np.split(signals - signals[0], _BLOCKS)
    bad = np.zeros(blocks[0].shape, dtype=bool)

    def run(process: Callable[[Floats, Bools], Floats]) -> list[Floats]:
        return [process(block, bad) for block in blocks]

    ours, peer = stream.RhythmStream(model).process, _ezmsg_chain(model)
    # Their running powers start differently.
    apart = np.vstack(run(_FixedStream(model).process)) - np.vstack(run(peer))
    difference = float(np.abs(apart[len(apart) // 2 :]).max())
    if not difference < 1e-9:
        raise BciError(f"The two chains differ by {difference:g}, so their times do not compare.")
    seconds = median_seconds({"ours": lambda: run(ours), "peer": lambda: run(peer)}, rounds=15)
    return [
        Measurement("rhythm: largest difference from ezmsg-sigproc", difference, "cm/s"),
        Measurement("One step: 27 channels, a 40 ms block", 1e6 * seconds["ours"] / _BLOCKS, "µs"),
        Measurement("The same in ezmsg-sigproc", 1e6 * seconds["peer"] / _BLOCKS, "µs"),
        Measurement("Ratio", seconds["ours"] / seconds["peer"], "", at_most=0.1),
    ]


def measure_fit() -> list[Measurement]:
    observation, settings = simulated_cues(480), load_settings(overrides=["decoder.preset=rhythm"])
    selection = select(observation, settings)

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
        "whole": lambda: calibrate(observation, settings),
    }
    seconds = median_seconds(work, rounds=3)
    return [
        Measurement("rhythm: held-out cues on which pyRiemann agrees", 100 * agreement, "%"),
        Measurement("10-fold fit of 8 minutes of cues", seconds["ours"], "s"),
        Measurement("The same with a plain pyRiemann pipeline", seconds["peer"], "s"),
        Measurement("Ratio", seconds["ours"] / seconds["peer"], ""),
        Measurement("With chance levels and audits, rhythm", seconds["whole"], "s", at_most=10),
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


def _ezmsg_chain(model: Model) -> Callable[[Floats, Bools], Floats]:
    from ezmsg.sigproc.affinetransform import AffineTransformTransformer as Affine
    from ezmsg.sigproc.butterworthfilter import ButterworthFilterTransformer as Butterworth
    from ezmsg.sigproc.filter import FilterCoefficients, FilterTransformer
    from ezmsg.sigproc.math.add import ConstAddTransformer
    from ezmsg.sigproc.math.log import LogTransformer
    from ezmsg.sigproc.math.pow import PowTransformer
    from ezmsg.util.messages.axisarray import AxisArray

    watch, weights = CapWatch(model), np.concatenate(model["weights"])
    bands = [
        Butterworth(order=2, cuton=low, cutoff=high, coef_type="sos")
        for low, high in model["bands"]
    ]
    mix, square = Affine(weights=watch.mixing, axis="ch"), PowTransformer(exponent=2.0)
    smooth = FilterTransformer(coefs=FilterCoefficients(b=stream.POWER_WINDOW, a=np.ones(1)))
    floor, log = ConstAddTransformer(value=stream.POWER_FLOOR), LogTransformer(base=math.e)
    # Its last row is the offset.
    to_logits = np.vstack(
        (weights @ model["slopes"], model["biases"] - model["centre"] @ model["slopes"])
    )
    logits, velocity = (
        Affine(weights=each, axis="ch") for each in (to_logits, model["velocities"])
    )
    surprise = Affine(weights=watch.pooling[:, None] / stream.HALF_TRUST, axis="ch")
    starts = count(0, _BLOCK)

    def process(block: Floats, bad: Bools) -> Floats:
        axes = {"time": AxisArray.TimeAxis(fs=STEP_RATE, offset=next(starts) / STEP_RATE)}
        message = AxisArray(block, dims=["time", "ch"], axes=axes, stream_dim="time")
        filtered = replace(message, data=np.hstack([band(message).data for band in bands]))
        power = floor(smooth(square(mix(filtered)))).data
        scores = logits(log(replace(message, data=power[:, : len(weights)]))).data
        moved = velocity(replace(message, data=special.softmax(scores, axis=1))).data
        doubt = surprise(replace(message, data=power[:, len(weights) :])).data
        return np.asarray(moved / (1 + doubt**stream.TRUST_STEEPNESS))

    return process
