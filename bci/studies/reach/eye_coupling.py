"""Whether the eyes moved with the hand."""

from dataclasses import dataclass, replace

import numpy as np

from bci.arrays import Floats, centred_unit
from bci.calibration.chance import circular_shifts
from bci.dsp.lags import Lags
from bci.errors import InputError
from bci.studies.fold_segments import pieces_of
from bci.studies.joined_runs import JoinedRuns
from bci.studies.lagged import VELOCITY
from bci.studies.results import Scored
from bci.studies.settings import LaggedSettings


@dataclass(frozen=True)
class EyeCoupling:
    correlation: Floats
    """(lags, axes): r of the EOG's velocity with the hand's, the EOG earlier by each lag."""
    largest: Scored
    """The largest |r| over the lags."""


def eye_coupling(recording: JoinedRuns, settings: LaggedSettings) -> dict[str, EyeCoupling]:
    eyes = {name: values for name, (kind, values) in recording.references.items() if kind == "eog"}
    if not eyes:
        raise InputError("The recording has no EOG channel. Name one with --set eog=NAME.")
    only_eyes = replace(recording, signals=np.column_stack(list(eyes.values())))
    differenced = settings.model_copy(update={"difference": True})
    (pieces,) = pieces_of(only_eyes, [slice(0, len(recording.signals))], differenced)
    lags = settings.lags
    eog = centred_unit(np.vstack([Lags(lags).process(each.signals)[lags - 1 :] for each in pieces]))
    eog = np.where(eog.any(axis=0), eog, np.nan)  # a flat EOG clears nothing
    hand = centred_unit(np.vstack([each.kinematics[:, VELOCITY] for each in pieces]))
    offsets = [0, *circular_shifts(len(hand), settings.chance_draws)]
    r = np.array([np.tensordot(eog, np.roll(hand, -by, axis=0), (0, 0)) for by in offsets])
    return {
        name: EyeCoupling(r[0, index], Scored.of(np.abs(r[:, index]).max(axis=1)))
        for index, name in enumerate(eyes)
    }
