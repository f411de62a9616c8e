"""The check that a plug-in's author runs on a decoder."""

import copy
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, cycle, pairwise, takewhile
from pathlib import Path

import numpy as np

from bci.arrays import Bools, Floats
from bci.decoding.decoder import Decoder
from bci.decoding.made_up_data import made_up_data
from bci.decoding.method import DecoderMethod, Model, ModelStream
from bci.decoding.methods import method_class
from bci.decoding.storage import decoder_bytes, decoder_from_bytes
from bci.errors import BciError, InputError

_STEPS = 1500
_BLOCK_SIZES = ([1], [7, 1, 130, 2, 33])
_ROUNDING = 1e-9
"""Of the largest velocity. A matrix product rounds differently for each block length."""
_WILD = 20.0
"""A fault may raise the velocity to this many times the largest without it."""


def check_decoder(method: str | type[DecoderMethod] | DecoderMethod) -> None:
    """Test a decoding method against its contract, on made-up EEG of one axis and of two.

    `method` is a preset's name, a subclass of `DecoderMethod`, or an instance with its options.
    It need not be installed. The rules are:

    - **Output:** one finite velocity for each step and axis, which depends on the EEG.
    - **Repeatable:** the same data give the same model and output, and neither is changed.
    - **Causal:** no output depends on later input.
    - **Blocks:** how the input is cut into blocks does not change the output.
    - **Gaps:** after a gap, the output is finite and at most 20 times its usual peak.
    - **Bad channels:** the same holds while one channel, or every one, is bad, and afterwards.
    - **Storage:** once saved and loaded, it gives the same output.

    Returns None if all hold. Otherwise raises `BciError`, which names each broken rule. It does
    not say how well the method decodes: `bci.calibrate` does.
    """
    kind = method_class(method) if isinstance(method, str) else method
    made = kind() if isinstance(kind, type) and issubclass(kind, DecoderMethod) else kind
    if not (isinstance(made, DecoderMethod) and hasattr(made, "name")):
        raise InputError(f"{method!r} is not a subclass of bci.DecoderMethod that has a `name`.")
    if made.calibrated_on not in ("path", "cues"):
        raise InputError(f'calibrated_on must be "path" or "cues", not {made.calibrated_on!r}.')
    faults: dict[str, str] = {}
    first_error = None
    for axes in (("x", "y"), ("x",)):
        for rule, error in _faults(made, axes):
            what = str(error) if isinstance(error, _Broken) else f"it raised {error!r}"
            faults.setdefault(rule, f"- {rule}, fitted on {' and '.join(axes)}: {what}.")
            first_error = first_error or (None if isinstance(error, _Broken) else error)
    if faults:
        lines = [f'The decoder "{made.name}" breaks its contract.', *faults.values()]
        raise BciError("\n".join(lines)) from first_error


class _Broken(Exception):
    """What a rule found."""


def _faults(method: DecoderMethod, axes: tuple[str, ...]) -> Iterator[tuple[str, Exception]]:
    try:
        trial = _Trial(method, axes)
    except Exception as error:  # no other rule can be tried
        yield "Output", error
        return
    rules: dict[str, Callable[[], None]] = {
        "Repeatable": trial.repeats,
        "Causal": trial.is_causal,
        "Blocks": trial.takes_any_blocks,
        "Gaps": trial.survives_gaps,
        "Bad channels": trial.survives_bad_channels,
        "Storage": trial.saves_and_loads,
    }
    for rule, test in rules.items():
        try:
            test()
        except Exception as error:
            yield rule, error
            if rule == "Repeatable":  # every other rule compares two runs
                return


class _Trial:
    """One fit, and the EEG that its stream is tried on."""

    def __init__(self, method: DecoderMethod, axes: tuple[str, ...]) -> None:
        self._method, self._data = method, made_up_data(method, axes, seed=0)
        self._given = copy.deepcopy(self._data)
        self._model = method.fit(self._given)
        signals = made_up_data(method, axes, seed=1).stretches[0].signals[:_STEPS]
        self._signals, self._good = signals - signals[0], np.zeros(signals.shape, dtype=bool)
        self._usual = self._run(self._signals)
        if not np.ptp(self._usual, axis=0).all():
            raise _Broken("the velocity of an axis never changes")

    def repeats(self) -> None:
        for given, kept in zip(self._given.stretches, self._data.stretches, strict=True):
            if not all(
                map(np.array_equal, (given.signals, given.position), (kept.signals, kept.position))
            ):
                raise _Broken("fit changed the data that it was given")
        self._same(self._run(self._signals), "a second stream of one model gives another output")
        again = self._method.fit(copy.deepcopy(self._data))
        self._same(self._run(self._signals, model=again), "a second fit gives another model")

    def is_causal(self) -> None:
        for cut in (1, 333, _STEPS - 1):
            changed = np.vstack((self._signals[:cut], self._signals[cut:, ::-1] * 2 + 5))
            self._same(self._run(changed)[:cut], "later input changes earlier output")

    def takes_any_blocks(self) -> None:
        for sizes in _BLOCK_SIZES:
            output = self._run(self._signals, sizes=sizes)
            self._same(output, f"blocks of {sizes} steps give another output than one block")

    def survives_gaps(self) -> None:
        stream = self._method.stream(self._model)
        if (gap := getattr(stream, "gap", None)) is None:
            return
        gap()
        for part in (slice(500), slice(700, 701), slice(900, None)):
            signals = self._signals[part] - self._signals[part][0]
            self._tame(self._output(stream, signals, self._good[part]), "after a gap")
            gap()
            gap()

    def survives_bad_channels(self) -> None:
        for name, channels in (("one channel", slice(1)), ("every channel", slice(None))):
            for when in (slice(0, 300), slice(500, 1000)):
                bad, change = self._good.copy(), np.diff(self._signals, axis=0, prepend=0)
                bad[when, channels] = True
                # As the guard does, a bad channel follows the others.
                others = (change * ~bad).sum(axis=1) / np.maximum((~bad).sum(axis=1), 1)
                signals = np.cumsum(np.where(bad, others[:, None], change), axis=0)
                output = self._run(signals, bad)
                self._tame(output, f"with {name} bad")
                if not np.ptp(output[-100:], axis=0).all():
                    raise _Broken(f"the velocity stays fixed after {name} was bad")

    def saves_and_loads(self) -> None:
        data, method = self._data, self._method
        decoder = Decoder(method, list(data.channels), list(data.axes), self._model)
        content = decoder_bytes(decoder, {})
        loaded = decoder_from_bytes(content, Path("decoder.npz"), lambda *_: type(method))
        output = self._output(loaded.method.stream(loaded.model), self._signals, self._good)
        self._same(output, "the loaded decoder gives another output")

    def _run(
        self,
        signals: Floats,
        bad: Bools | None = None,
        *,
        model: Model | None = None,
        sizes: Sequence[int] = (_STEPS,),
    ) -> Floats:
        stream = self._method.stream(self._model if model is None else model)
        marks = self._good if bad is None else bad
        starts = takewhile(lambda start: start < _STEPS, accumulate(cycle(sizes), initial=0))
        parts = (slice(*ends) for ends in pairwise([*starts, _STEPS]))
        return np.vstack([self._output(stream, signals[part], marks[part]) for part in parts])

    def _output(self, stream: ModelStream, signals: Floats, bad: Bools) -> Floats:
        given = signals.copy()
        output = np.array(stream.process(given, bad.copy()), dtype=np.float64)
        if output.shape != (due := (len(signals), len(self._data.axes))):
            raise _Broken(f"the velocity has the shape {output.shape}, where {due} was due")
        if not np.isfinite(output).all():
            raise _Broken("the velocity is NaN or infinite")
        if not np.array_equal(given, signals):
            raise _Broken("the stream changed the signals that it was given")
        return output

    def _same(self, output: Floats, fault: str) -> None:
        apart = np.abs(output - self._usual[: len(output)]).max()
        if apart > _ROUNDING * np.abs(self._usual).max():
            raise _Broken(f"{fault}, by up to {apart:.2g} cm/s")

    def _tame(self, output: Floats, when: str) -> None:
        peak, usual = np.abs(output).max(), np.abs(self._usual).max()
        if peak > _WILD * usual:
            raise _Broken(f"{when} the velocity reaches {peak:.3g} cm/s, and else {usual:.3g}")
