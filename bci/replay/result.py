"""What `bci replay` works out: the comparison with the recording, and any second cursor."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bci.arrays import Floats, Ints
from bci.engine.events import Steps
from bci.recording.last_decoder import load_decoder
from bci.recording.recording import Recording
from bci.replay.replay import Comparer, Comparison, engine_for, replay
from bci.replay.second_cursor import OPEN_LOOP, SecondCursor
from bci.replay.visit_fit import calibrate_again
from bci.settings import Settings
from bci.settings.loading import overridden


@dataclass(frozen=True)
class ReplayResult:
    recording: Recording
    settings: Settings
    comparison: Comparison
    screen: Floats
    """(steps, 4), as replayed."""
    samples: Ints
    """The EEG sample of each step."""
    second_cursor: Floats | None
    """(steps, 2): the second cursor."""

    def result(self) -> dict[str, Any]:
        difference = self.comparison.first_difference
        result: dict[str, Any] = {
            "folder": self.recording.folder,
            "origin": self.recording.info.origin,
            "identical": difference is None,
            "max_cursor_error": self.comparison.max_cursor_error,
            "first_difference": asdict(difference) if difference else None,
            "n_samples": self.recording.n_samples,
            "n_events": self.comparison.n_events,
        }
        if self.second_cursor is not None:
            apart = np.hypot(*(self.second_cursor - self.screen[:, :2]).T)
            result |= {
                "identical": None,
                "max_cursor_error": float(apart.max(initial=0)),
                "open_loop": OPEN_LOOP,
            }
        return result


def replay_and_check(
    recording: Recording,
    overrides: Sequence[str] = (),
    decoder: Path | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> ReplayResult:
    """Overrides of `gains`, or of `decoder` (which refit), ask for a second cursor."""
    settings = overridden(recording.settings, overrides)
    keys = {text.partition("=")[0].strip().lower() for text in overrides}
    other = load_decoder(decoder) if decoder else None
    if other is None and any(key.startswith("decoder.") for key in keys):
        other = calibrate_again(recording, settings)
    gains = (
        settings.gains.x if "gains.x" in keys else None,
        settings.gains.y if "gains.y" in keys else None,
    )
    as_recorded = {"gains": recording.settings.gains, "decoder": recording.settings.decoder}
    engine = engine_for(recording, settings.model_copy(update=as_recorded))
    second_cursor = SecondCursor(engine, other, gains) if other or gains != (None, None) else None
    recentred = {marker.step for marker in recording.markers_of("recentre")}
    comparer = Comparer(recording)
    screens, samples = [np.empty((0, 4))], [np.empty(0, dtype=np.int64)]
    for outputs in replay(recording, engine):
        comparer.add(outputs)
        screens += [each.screen for each in outputs if isinstance(each, Steps)]
        samples += [each.samples for each in outputs if isinstance(each, Steps)]
        if second_cursor:
            second_cursor.add(outputs)
            if engine.step in recentred:
                second_cursor.recentre()
        progress(engine.sample, recording.n_samples)
    second = second_cursor.cursor if second_cursor else None
    return ReplayResult(
        recording, settings, comparer.result(), np.vstack(screens), np.concatenate(samples), second
    )
