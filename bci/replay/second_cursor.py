"""A second cursor beside the recorded one, from another decoder or other gains.

It is open loop: the subject was reacting to the recorded cursor, never to this one.
"""

from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.decoding.decoder import Decoder
from bci.engine.engine import Engine
from bci.engine.events import Steps, StepsOrEvent
from bci.engine.steering import Steering
from bci.tasks.cursor import Cursor

OPEN_LOOP = (
    "This is open loop: the subject was not reacting to the new cursor, so it does not show how "
    "well they would have steered it."
)


class SecondCursor:
    """Keeps to the recorded trials: it starts from the centre whenever the recorded cursor does."""

    def __init__(
        self, engine: Engine, decoder: Decoder | None, gains: tuple[float | None, float | None]
    ) -> None:
        """None stands for what was recorded."""
        self._engine = engine
        self._recorded_decoder: Decoder | None = None
        self._decoder = decoder
        self._inputs = engine.inputs_of(decoder) if decoder else []
        self._gains = gains
        self._steering: Steering | None = None
        self._cursor = Cursor(engine.settings.workspace)
        self._entry = -1
        self._had_target = False
        self._parts: list[Floats] = [np.empty((0, 2))]

    @property
    def cursor(self) -> Floats:
        """(steps, 2). Where nobody steers, it is the recorded cursor."""
        return np.vstack(self._parts)

    def add(self, outputs: Sequence[StepsOrEvent]) -> None:
        for steps in outputs:
            if isinstance(steps, Steps):
                velocity = self._decode(steps)
                steered = steps.phase.is_steered
                self._parts.append(self._steer(steps, velocity) if steered else steps.screen[:, :2])

    def recentre(self) -> None:
        self._cursor.recentre()

    def _decode(self, steps: Steps) -> Floats:
        if self._decoder is None:
            return steps.velocity
        # It starts when the recorded one did, so that their filters settle alike.
        is_new = self._engine.decoder is not self._recorded_decoder
        if is_new or self._steering is None:
            self._recorded_decoder = self._engine.decoder
            self._steering = Steering(self._decoder, self._inputs)
        elif steps.after_gap:
            self._steering.gap()
        return self._steering.process(steps.signals, steps.bad)

    def _steer(self, steps: Steps, velocity: Floats) -> Floats:
        in_run, setup = steps.phase.is_scored, steps.phase.setup
        if steps.entry != self._entry:
            self._entry = steps.entry
            self._cursor = Cursor(setup.settings.workspace, setup.rotation, setup.axes)
            self._had_target = False
        gains = [
            old if new is None else new for new, old in zip(self._gains, steps.gains, strict=True)
        ]
        has_target = np.isfinite(steps.screen[:, 2]).tolist()
        positions = []
        for (vx, vy), target in zip((velocity * gains).tolist(), has_target, strict=True):
            if steps.running and in_run and not (target and self._had_target):
                self._cursor.recentre()
            elif steps.running:
                self._cursor.move(vx, vy)
            self._had_target = target
            positions.append((self._cursor.x, self._cursor.y))
        return np.array(positions)
