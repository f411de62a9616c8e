"""A cursor that moves at the screen's rate, from a track that grows a block at a time.

Only recorded positions, and points between two of them, are ever shown. So the screen must run
behind the newest step by as long as it takes the next block to come, and by no more.
"""

from collections import deque

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.settings.protocol import WorkspaceSettings
from bci.tasks.task import CENTRE, Screen

_KEPT_BLOCKS = 50
_COVERED_SHARE = 0.9
"""Of the recent waits for a block. The rare longer one holds the cursor, and adds no delay."""
_SETTLE_SECONDS = 0.3
_SPEEDS = (0.75, 1.25)
"""Of real time, while the delay is changing."""
_HOPELESS_SECONDS = 0.5


class Smoother:
    """A track is (rows, 5): time, x, y, target_x, target_y."""

    def __init__(self, workspace: WorkspaceSettings) -> None:
        self._longest_step = min(1.01 * workspace.max_speed / STEP_RATE, workspace.size / 4)
        self._ages: deque[float] = deque(maxlen=_KEPT_BLOCKS)
        self._waits: deque[float] = deque(maxlen=_KEPT_BLOCKS)
        self._delay = 0.0
        self._last: tuple[float, float, float] | None = None
        """Of the last frame: its time, the time it showed, and the track's newest time."""

    @property
    def added_delay(self) -> float:
        """Seconds for which a block's newest step is held back, as a recent mean."""
        return sum(self._waits) / len(self._waits) if self._waits else 0.0

    def follow(self, track: Floats, time: float) -> Screen:
        """What the frame at `time` shows of a track that ends in the past."""
        if len(track) < 2:
            return self.exactly(track, time)
        newest = float(track[-1, 0])
        if self._last is None:
            self._delay = self._delay or time - newest
            shown = min(time - self._delay, newest)
        else:
            shown = self._advance(time, newest, *self._last)
        self._last = (time, shown, newest)
        return self._between_rows(track, shown)

    def exactly(self, track: Floats, time: float) -> Screen:
        """The track at `time`, with no delay."""
        self._last = None
        self._waits.clear()
        return self._between_rows(track, time)

    def _advance(
        self, time: float, newest: float, last_time: float, last_shown: float, last_newest: float
    ) -> float:
        if newest != last_newest:
            # The frame before a block is the one at which the track was oldest.
            self._ages.append(last_time - last_newest)
            self._delay = sorted(self._ages)[int(_COVERED_SHARE * len(self._ages))]
        behind = last_time - self._delay - last_shown
        speed = min(max(1 + behind / _SETTLE_SECONDS, _SPEEDS[0]), _SPEEDS[1])
        shown = min(last_shown + (time - last_time) * speed, newest)
        if behind > _HOPELESS_SECONDS:
            shown = min(time - self._delay, newest)
        if newest != last_newest:
            self._waits.append(newest - shown)
        return shown

    def _between_rows(self, track: Floats, time: float) -> Screen:
        index = max(int(np.searchsorted(track[:, 0], time, side="right")) - 1, 0)
        (start, x, y, target_x, target_y), *later = track[index : index + 2].tolist()
        if later and time > start:
            end, next_x, next_y = later[0][:3]
            distance = abs(complex(next_x - x, next_y - y))
            if distance <= self._longest_step and (next_x, next_y) != CENTRE:
                share = (time - start) / (end - start)
                x, y = x + share * (next_x - x), y + share * (next_y - y)
        return x, y, target_x, target_y
