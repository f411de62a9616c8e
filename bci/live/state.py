"""The parts of a run that a resumed run takes over from the recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats
from bci.engine.collector import Collector
from bci.engine.engine import Engine
from bci.engine.events import Event, StepsOrEvent
from bci.engine.markers import Marker
from bci.live.cursor_trail import CursorTrail
from bci.recording.decoder_store import DecoderStore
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
        kept = ["eyes", "calibration", *(["targets"] if settings.targets.refit else [])]
        return cls(folder, engine, Collector(engine, kept), decoders, CursorTrail(), [])

    def absorb(self, outputs: Sequence[StepsOrEvent]) -> None:
        self.collector.add(outputs)
        for event in outputs:
            if isinstance(event, Event):
                self.trail.add_event(event)
                if event.kind in ("trial_start", "trial_end"):
                    self.trial_markers.append(event.marker)
