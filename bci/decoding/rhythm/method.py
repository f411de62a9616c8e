"""The `rhythm` preset."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bci.arrays import Floats, Ints
from bci.decoding.method import DecoderMethod, Model
from bci.decoding.observation import TrainingData
from bci.decoding.quick_paths import CueNames
from bci.decoding.rhythm.cap import SENSORS, SPARE_SENSORS
from bci.decoding.rhythm.stream import RhythmStream
from bci.decoding.rhythm.tuning import Tuning

if TYPE_CHECKING:
    from bci.decoding.rhythm.fit import RhythmFit

_ALONE = (
    "The cap has no motor site that the prior knows (such as C3 and C4), so the decoder is fitted "
    "on this person alone. If the channels only have other names, set channels.map."
)


@dataclass(frozen=True)
class Rhythm(DecoderMethod):
    """Steers by the mu and beta rhythms, which fall as the subject imagines the hands or the feet.

    It starts from other people's rhythms, and needs nothing to be set by hand.
    """

    name = "rhythm"
    title = "Sensorimotor rhythms"
    calibrated_on = "cues"
    sensors = SENSORS
    spare_sensors = SPARE_SENSORS

    prior: bool = True
    """Start from other people. Without it, the fit has the person's own cues alone."""
    prior_without: Sequence[str] = ()
    """People of the prior (`S001`, …) to leave out, as whoever is being scored must be."""

    def fit(self, data: TrainingData) -> Model:
        fit = self._fit_of(data)
        lacks_prior = self.prior and fit.prior is None
        return {**fit.model(), "warnings": [_ALONE] if lacks_prior else []}

    def held_out_cues(self, data: TrainingData, folds: Ints, names: CueNames) -> Floats:
        return self._fit_of(data).held_out(folds, names)

    def stream(self, model: Model) -> RhythmStream:
        return RhythmStream(model)

    def _fit_of(self, data: TrainingData) -> "RhythmFit":
        # pyRiemann and scikit-learn take a second to import, and a stream needs neither.
        from bci.decoding.rhythm.fit import RhythmFit
        from bci.decoding.rhythm.prior import shipped_prior

        effects = shipped_prior().effects(data.channels, self.prior_without) if self.prior else None
        return RhythmFit(data, Tuning(), effects)
