"""Each decoder's chain, built of ezmsg-sigproc's stages. None of these adapts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.decoding.fast.stream import OUTPUT_CUTOFF_HZ, OUTPUT_ORDER
from bci.decoding.method import Model
from bci.decoding.rhythm import stream
from bci.decoding.rhythm.cap_watch import CapWatch
from bci.dsp.running_means import rate_of

Process = Callable[[Floats], Floats]


def paper_chain(weights: Floats) -> Process:
    from ezmsg.sigproc.affinetransform import AffineTransformTransformer
    from ezmsg.sigproc.butterworthfilter import ButterworthFilterTransformer
    from ezmsg.sigproc.diff import DiffTransformer
    from ezmsg.sigproc.window import WindowTransformer

    difference = DiffTransformer()
    first, second = (
        ButterworthFilterTransformer(order=4, cutoff=1.0, coef_type="sos") for _ in range(2)
    )
    lags = WindowTransformer(
        newaxis="step",
        window_dur=weights.shape[1] / STEP_RATE,
        window_shift=1 / STEP_RATE,
        zero_pad_until="shift",
    )
    oldest_first = weights[:, ::-1].transpose(1, 0, 2).reshape(-1, 2)
    regression = AffineTransformTransformer(weights=oldest_first, axis="ch")
    as_message = _messages()

    def process(block: Floats) -> Floats:
        message = as_message(block)
        stacked = lags(first(difference(message))).data
        return np.asarray(
            second(regression(replace(message, data=stacked.reshape(len(block), -1)))).data
        )

    return process


def fast_chain(memories: Sequence[float], weights: Floats) -> Process:
    from ezmsg.sigproc.affinetransform import AffineTransformTransformer
    from ezmsg.sigproc.butterworthfilter import ButterworthFilterTransformer
    from ezmsg.sigproc.filter import FilterCoefficients, FilterTransformer

    means = [
        FilterTransformer(coefs=FilterCoefficients(b=np.array([rate]), a=np.array([1, rate - 1])))
        for rate in rate_of(memories)
    ]
    mix = AffineTransformTransformer(weights=np.vstack([*weights.swapaxes(0, 1)]), axis="ch")
    smooth = ButterworthFilterTransformer(
        order=OUTPUT_ORDER, cutoff=OUTPUT_CUTOFF_HZ, coef_type="sos"
    )
    as_message = _messages()

    def process(block: Floats) -> Floats:
        message = as_message(block)
        shortest, *baselines = (mean(message).data for mean in means)
        bands = np.hstack([shortest - baseline for baseline in baselines])
        return np.asarray(smooth(mix(replace(message, data=bands))).data)

    return process


def rhythm_chain(model: Model) -> Process:
    from ezmsg.sigproc.affinetransform import AffineTransformTransformer as Affine
    from ezmsg.sigproc.butterworthfilter import ButterworthFilterTransformer as Butterworth
    from ezmsg.sigproc.filter import FilterCoefficients, FilterTransformer
    from ezmsg.sigproc.math.add import ConstAddTransformer
    from ezmsg.sigproc.math.log import LogTransformer
    from ezmsg.sigproc.math.pow import PowTransformer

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
    as_message = _messages()

    def process(block: Floats) -> Floats:
        message = as_message(block)
        filtered = replace(message, data=np.hstack([band(message).data for band in bands]))
        power = floor(smooth(square(mix(filtered)))).data
        scores = logits(log(replace(message, data=power[:, : len(weights)]))).data
        moved = velocity(replace(message, data=special.softmax(scores, axis=1))).data
        doubt = surprise(replace(message, data=power[:, len(weights) :])).data
        return np.asarray(moved / (1 + doubt**stream.TRUST_STEEPNESS))

    return process


def _messages() -> Callable[[Floats], Any]:
    from ezmsg.util.messages.axisarray import AxisArray

    steps = 0

    def as_message(block: Floats) -> Any:
        nonlocal steps
        axes = {"time": AxisArray.TimeAxis(fs=STEP_RATE, offset=steps / STEP_RATE)}
        steps += len(block)
        return AxisArray(block, dims=["time", "ch"], axes=axes, stream_dim="time")

    return as_message
