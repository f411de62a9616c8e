"""The parts of a run that a resumed run takes over from the recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats
from bci.engine.collector import Collector, is_fitted_on
from bci.engine.engine import Engine
from bci.engine.events import Event, StepsOrEvent
from bci.engine.markers import Marker
from bci.live.cursor_trail import CursorTrail
from bci.recording.decoder_store import DecoderStore
from bci.recording.trials import Trial, trials_from
from bci.settings import Settings


@dataclass(frozen=True)
class RunState:
    folder: Path
    engine: Engine
    collector: Collector
    decoders: DecoderStore
    trail: CursorTrail
    trial_markers: list[Marker]
    dropped: tuple[str, ...] = ()
    """Channels that the operator has taken out of the fit."""

    @classmethod
    def fresh(cls, folder: Path, settings: Settings, info: StreamInfo, path: Floats) -> Self:
        decoders = DecoderStore(folder)
        engine = Engine(settings, info, path, decoders.named)
        refits = settings.targets.refit
        collector = Collector(
            engine, lambda each: is_fitted_on(each) or (refits and each.is_scored)
        )
        return cls(folder, engine, collector, decoders, CursorTrail(), [])

    @property
    def trials(self) -> list[Trial]:
        engine = self.engine
        return trials_from(self.trial_markers, engine.progress.plan, engine.info.sfreq, engine.step)

    def absorb(self, outputs: Sequence[StepsOrEvent]) -> None:
        self.collector.add(outputs)
        for output in outputs:
            self.trail.note(output)
            if isinstance(output, Event) and output.kind in ("trial_start", "trial_end"):
                self.trial_markers.append(output.marker)
