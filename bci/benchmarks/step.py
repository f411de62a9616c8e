"""One step of the published decoder, against the same chain in ezmsg-sigproc."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from bci.arrays import Floats
from bci.benchmarks.measure import Measurement, median_seconds, require_peer
from bci.clock import STEP_RATE
from bci.decoding.decoder import Decoder
from bci.decoding.paper.method import Paper
from bci.errors import BciError

_CHANNELS, _LAGS, _BLOCK = 34, 12, 4
_BLOCKS = 250

Process = Callable[[Floats], Floats]


def measure() -> list[Measurement]:
    require_peer("ezmsg", "ezmsg-sigproc")
    random = np.random.default_rng(0)
    weights = random.standard_normal((_CHANNELS, _LAGS, 2))
    blocks = random.standard_normal((_BLOCKS, _BLOCK, _CHANNELS))
    names = [f"E{number}" for number in range(_CHANNELS)]
    model = {"weights": weights, "intercept": np.zeros(2)}
    decoder = Decoder(Paper(1.0, 4, _LAGS), names, ["x", "y"], model)
    ours, peer = decoder.stream(STEP_RATE).process, _ezmsg_chain(weights)

    def run(process: Process) -> list[Floats]:
        return [process(block) for block in blocks]

    difference = float(np.abs(np.vstack(run(ours)) - np.vstack(run(peer))).max())
    if not difference < 1e-9:
        raise BciError(f"The two chains differ by {difference:g}, so their times do not compare.")
    seconds = median_seconds({"ours": lambda: run(ours), "peer": lambda: run(peer)}, rounds=15)
    return [
        Measurement("Largest difference from ezmsg-sigproc's output", difference, "cm/s"),
        Measurement("One step: 34 channels, a 40 ms block", 1e6 * seconds["ours"] / _BLOCKS, "µs"),
        Measurement("The same in ezmsg-sigproc", 1e6 * seconds["peer"] / _BLOCKS, "µs"),
        Measurement("Ratio", seconds["ours"] / seconds["peer"], "", at_most=0.1),
    ]


def _ezmsg_chain(weights: Floats) -> Process:
    from ezmsg.sigproc.affinetransform import AffineTransformTransformer
    from ezmsg.sigproc.butterworthfilter import ButterworthFilterTransformer
    from ezmsg.sigproc.diff import DiffTransformer
    from ezmsg.sigproc.window import WindowTransformer
    from ezmsg.util.messages.axisarray import AxisArray

    difference = DiffTransformer()
    first, second = (
        ButterworthFilterTransformer(order=4, cutoff=1.0, coef_type="sos") for _ in range(2)
    )
    lags = WindowTransformer(
        newaxis="step",
        window_dur=_LAGS / STEP_RATE,
        window_shift=1 / STEP_RATE,
        zero_pad_until="shift",
    )
    oldest_first = weights[:, ::-1].transpose(1, 0, 2).reshape(-1, 2)
    regression = AffineTransformTransformer(weights=oldest_first, axis="ch")
    starts = count(0, _BLOCK)

    def process(block: Floats) -> Floats:
        axes = {"time": AxisArray.TimeAxis(fs=STEP_RATE, offset=next(starts) / STEP_RATE)}
        message = AxisArray(block, dims=["time", "ch"], axes=axes, stream_dim="time")
        stacked = lags(first(difference(message))).data
        return np.asarray(
            second(regression(replace(message, data=stacked.reshape(_BLOCK, -1)))).data
        )

    return process
