"""The decoder contract: what a method must offer. All else is written against it."""

import dataclasses
import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, Protocol, Self

from pydantic import TypeAdapter, ValidationError

from bci.arrays import Bools, Floats
from bci.decoding.observation import TrainingData
from bci.dsp.stage import Stage
from bci.errors import InputError, listing
from bci.settings.decoder import DecoderSettings

Model = Mapping[str, Any]
"""What a fit finds: NumPy arrays and JSON values by name, in further dicts and lists if need be."""


class ModelStream(Protocol):
    """One run of a fitted model. Any object with this `process` will do.

    It may keep and adapt state. Its output must depend on its input alone, and not on how that
    is cut into blocks, on a clock or on unseeded random numbers. That is what lets a visit replay.

    It may also have a method `gap()`, which is called where samples were lost. After a gap, each
    signal starts again from 0. A stream without `gap` is replaced by a new one there.
    """

    def process(self, signals: Floats, bad: Bools) -> Floats:
        """(steps, channels) in µV at 100 Hz → (steps, axes) in cm/s. There is at least one step.

        The signals are finite. `bad` has their shape, and marks the channels that have popped,
        are flat or are missing. Such a channel follows the mean of the others meanwhile.
        """


class DecoderMethod(ABC):
    """A way to decode EEG. Subclass it, and write `fit` and `stream`.

    Folds, chance levels, the eye and muscle audits, the decoder's file, suggested gains and
    refits then come with it. Declare the class under the entry point `bci.decoders`, by its
    `name`, and `--preset NAME` uses it. Test it with `bci.check_decoder`.

    For options, make it a frozen dataclass whose fields are JSON values with defaults. The
    setting `decoder.options` fills them, and the decoder's file and every refit keep them.

    The first paragraph of its docstring describes it to the operator. Its class attributes are:

    - `name`: that of its entry point, in lower case.
    - `title`: a few words for the console's list.
    - `calibrated_on`: `"path"` (the subject follows a moving cursor) or `"cues"` (left, right,
      top, bottom and rest). A method for a path can also be fitted on cues.
    - `sensors`: the sites that it wants, where the cap has them. By default, all EEG channels.
    - `spare_sensors`: sites that it takes too, where the cap has under half of those.
    - `warm_up`: the steps at the start of a stretch that are not scored.
    """

    name: ClassVar[str]
    title: ClassVar[str] = ""
    calibrated_on: ClassVar[Literal["path", "cues"]] = "path"
    sensors: ClassVar[Sequence[str]] = ()
    spare_sensors: ClassVar[Sequence[str]] = ()

    @abstractmethod
    def fit(self, data: TrainingData) -> Model:
        """The model: a dict of NumPy arrays and JSON values, which may be nested.

        It is called once a fold, and must give the same model for the same data. Texts under the
        key `warnings` reach the operator. Raise `bci.InputError` if the data will not do.
        """

    @abstractmethod
    def stream(self, model: Model) -> ModelStream:
        """A fresh run of what `fit` returned. It must leave the model unchanged."""

    @property
    def warm_up(self) -> int:
        """The steps at the start of a stretch that are not scored."""
        return 0

    @property
    def guarded(self) -> bool:
        """Whether `Decoder.stream` looks for bad channels, as a live run always does."""
        return True

    @property
    def parameters(self) -> dict[str, Any]:
        """Its options, as the decoder's file keeps them."""
        return dataclasses.asdict(self) if dataclasses.is_dataclass(self) else {}

    @classmethod
    def description(cls) -> str:
        """The first paragraph of its own docstring."""
        return " ".join(inspect.cleandoc(cls.__doc__ or "").partition("\n\n")[0].split())

    @classmethod
    def from_settings(cls, settings: DecoderSettings) -> Self:
        """With the options in `decoder.options`."""
        return cls.with_parameters(settings.options)

    @classmethod
    def with_parameters(cls, parameters: Mapping[str, Any]) -> Self:
        """With these options, once their names and types are checked."""
        is_dataclass = hasattr(cls, "__dataclass_fields__")
        known = list(inspect.signature(cls).parameters) if is_dataclass else []
        if unknown := [name for name in parameters if name not in known]:
            raise InputError(
                f'The decoder "{cls.name}" has no option {listing(unknown)}. '
                f"It has {listing(known)}. Change decoder.options."
            )
        try:
            return TypeAdapter(cls).validate_python(dict(parameters)) if is_dataclass else cls()
        except ValidationError as error:
            faults = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
            raise InputError(
                f'The decoder "{cls.name}" cannot take these options: {"; ".join(faults)}. '
                "Change decoder.options."
            ) from error


class StageStream:
    """The stream of a method that is a chain of stages, and takes no notice of bad channels."""

    def __init__(self, stage: Stage) -> None:
        self.stage = stage

    def process(self, signals: Floats, bad: Bools) -> Floats:
        return self.stage.process(signals)
