"""One step of each decoder, against the same chain in ezmsg-sigproc.

The peer has nothing to adapt with. So the outputs are compared with our adaptation off, and the
times with it on.
"""

from dataclasses import dataclass

import numpy as np

from bci.arrays import Floats
from bci.benchmarks.ezmsg_chains import Process, fast_chain, paper_chain, rhythm_chain
from bci.benchmarks.inputs import simulated_calibration, simulated_cues
from bci.benchmarks.measure import Measurement, median_seconds, require_peer
from bci.calibration.calibration import select
from bci.clock import STEP_RATE, steps
from bci.decoding.decoder import Decoder
from bci.decoding.fast.fixed_filters import FixedFilters
from bci.decoding.fast.method import Fast
from bci.decoding.fast.stream import OUTPUT_CUTOFF_HZ, OUTPUT_ORDER
from bci.decoding.hybrid.method import Hybrid
from bci.decoding.method import DecoderMethod, Model, ModelStream
from bci.decoding.observation import Observation
from bci.decoding.paper.method import Paper
from bci.decoding.rhythm.method import Rhythm
from bci.decoding.rhythm.stream import RhythmStream
from bci.dsp.filters import low_pass
from bci.dsp.stage import Chain
from bci.errors import BciError
from bci.settings.loading import load_settings

_BLOCK, _TIMED_BLOCKS = 4, 450
_SECONDS, _COMPARED_STEPS = 200, steps(20.0)
"""The two sides start differently, and the longest running mean takes minutes to forget that."""


@dataclass(frozen=True)
class _Pair:
    signals: Floats
    ours: Process
    not_adapting: Process
    peer: Process


class _FixedRhythms(RhythmStream):
    def _adapt(self, *last_step: object) -> None:
        pass


def measure() -> list[Measurement]:
    require_peer("ezmsg", "ezmsg-sigproc")
    path, cues = simulated_calibration(_SECONDS), simulated_cues(_SECONDS)
    slow, rhythms = _fitted(Fast.name, path), _fitted(Rhythm.name, cues)
    pairs = {
        Paper.name: _paper(path),
        Fast.name: _fast(*slow),
        Rhythm.name: _rhythm(*rhythms),
        Hybrid.name: _hybrid(*slow, *rhythms),
    }
    return [row for name, pair in pairs.items() for row in _compared(name, pair)]


def _compared(name: str, pair: _Pair) -> list[Measurement]:
    blocks = np.split(pair.signals, len(pair.signals) // _BLOCK)
    apart = np.vstack([pair.not_adapting(block) - pair.peer(block) for block in blocks])
    difference = float(np.abs(apart[-_COMPARED_STEPS:]).max())
    if not difference < 1e-9:
        raise BciError(f"The chains of {name} differ by {difference:g}, so times do not compare.")
    work = {
        "ours": lambda: list(map(pair.ours, blocks[:_TIMED_BLOCKS])),
        "peer": lambda: list(map(pair.peer, blocks[:_TIMED_BLOCKS])),
    }
    ours, peer = (1e6 * each / _TIMED_BLOCKS for each in median_seconds(work, rounds=15).values())
    return [
        Measurement(f"{name}: largest difference from ezmsg-sigproc", difference, "cm/s"),
        Measurement(f"One step: {pair.signals.shape[1]} channels, a 40 ms block", ours, "µs"),
        Measurement("The same in ezmsg-sigproc", peer, "µs"),
        Measurement("Ratio", ours / peer, "", at_most=0.1),
    ]


def _fitted(preset: str, observation: Observation) -> tuple[Floats, Model]:
    selection = select(observation, load_settings(overrides=[f"decoder.preset={preset}"]))
    signals = observation.signals[:, selection.picks]
    return signals - signals[0], selection.method.fit(selection.data)


def _paper(path: Observation) -> _Pair:
    signals, model = _fitted(Paper.name, path)
    # Fitted weights cancel each other to many digits, which would hide how well the chains agree.
    weights = np.random.default_rng(0).standard_normal(model["weights"].shape)
    names = [f"E{number}" for number in range(len(weights))]
    decoder = Decoder(Paper(), names, ["x", "y"], {"weights": weights, "intercept": np.zeros(2)})
    ours, again = (decoder.stream(STEP_RATE).process for _ in range(2))
    return _Pair(signals, ours, again, paper_chain(weights))


def _fast(signals: Floats, model: Model) -> _Pair:
    method, weights = Fast(), model["weights"]
    fixed = Chain(FixedFilters(method.memories, weights), low_pass(OUTPUT_CUTOFF_HZ, OUTPUT_ORDER))
    ours = _with_good_channels(method.stream(model), signals)
    return _Pair(signals, ours, fixed.process, fast_chain(method.memories, weights))


def _rhythm(signals: Floats, model: Model) -> _Pair:
    ours, fixed = (_with_good_channels(k(model), signals) for k in (RhythmStream, _FixedRhythms))
    return _Pair(signals, ours, fixed, rhythm_chain(model))


def _hybrid(signals: Floats, slow_model: Model, motor: Floats, rhythm_model: Model) -> _Pair:
    """Its slowest case, in which both parts have a share."""
    slow, rhythms = _fast(signals, slow_model), _rhythm(motor, rhythm_model)
    columns, half = np.arange(motor.shape[1]), np.full(2, 0.5)

    def part(method: DecoderMethod, model: Model, channels: int) -> Model:
        own = {"columns": np.arange(channels), "weights": half}
        return {"parameters": method.parameters, "model": model, **own}

    def mean(of_slow: Process, of_rhythms: Process) -> Process:
        return lambda block: half * of_slow(block) + half * of_rhythms(block[:, columns])

    parts = {
        Rhythm.name: part(Rhythm(), rhythm_model, len(columns)),
        Fast.name: part(Fast(), slow_model, signals.shape[1]),
    }
    ours = _with_good_channels(Hybrid().stream({"parts": parts}), signals)
    fixed = mean(slow.not_adapting, rhythms.not_adapting)
    return _Pair(signals, ours, fixed, mean(slow.peer, rhythms.peer))


def _with_good_channels(stream: ModelStream, signals: Floats) -> Process:
    bad = np.zeros((_BLOCK, signals.shape[1]), dtype=bool)
    return lambda block: stream.process(block, bad)
