"""The parts of a run that a resumed run takes over from the recording."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats
from bci.engine.collector import Collector, is_fitted_on
from bci.engine.engine import Engine
from bci.engine.events import Event, StepsOrEvent
from bci.engine.markers import Marker
from bci.live.cursor_trail import CursorTrail
from bci.live.snapshot import Message
from bci.live.steered_runs import SteeredRuns
from bci.recording.decoder_store import DecoderStore
from bci.recording.trials import Trial, trials_from
from bci.settings import Settings


@dataclass(frozen=True)
class Past:
    """What only the log of a resumed visit knows, and no replay brings back."""

    messages: tuple[Message, ...] = ()
    samples_lost: int = 0
    dropped: tuple[str, ...] = ()
    """Channels that the operator has taken out of the fit."""
    owes_refit: bool = False
    """No decoder has gone online since they were changed."""


@dataclass(frozen=True)
class RunState:
    folder: Path
    engine: Engine
    collector: Collector
    decoders: DecoderStore
    trail: CursorTrail
    markers: list[Marker]
    """The commands and events so far."""
    steered_runs: SteeredRuns
    past: Past = field(default_factory=Past)

    @classmethod
    def fresh(cls, folder: Path, settings: Settings, info: StreamInfo, path: Floats) -> Self:
        decoders = DecoderStore(folder)
        engine = Engine(settings, info, path, decoders.named)
        refits = settings.targets.refit
        collector = Collector(
            engine, lambda each: is_fitted_on(each) or (refits and each.is_scored)
        )
        return cls(
            folder, engine, collector, decoders, CursorTrail(), [], SteeredRuns(engine, collector)
        )

    @property
    def trials(self) -> list[Trial]:
        engine = self.engine
        return trials_from(self.markers, engine.progress.plan, engine.info.sfreq, engine.step)

    def absorb(self, outputs: Sequence[StepsOrEvent]) -> None:
        self.collector.add(outputs)
        for output in outputs:
            self.trail.note(output)
            if isinstance(output, Event):
                self.markers.append(output.marker)
