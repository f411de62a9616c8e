"""A queue and a thread for each output, so that none can delay the cursor."""

import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from bci.arrays import Floats
from bci.clock import now
from bci.engine.events import Steps
from bci.engine.markers import Marker
from bci.errors import BciError
from bci.live.outputs.output import CursorStep, Output
from bci.plugins import PluginError, load_plugin

_LATE_SECONDS = 1.0
_CLOSING_SECONDS = 10.0

Delivery = Callable[[Output], None]


@dataclass(frozen=True)
class NamedOutput:
    name: str
    output: Output
    must_finish: bool = False
    """The end of the visit waits for it, however long that takes."""


def open_output(spec: str) -> NamedOutput:
    """From a text such as `udp:5005`."""
    name, _, target = spec.strip().partition(":")
    try:
        output = load_plugin("output", name)(target)
    except BciError:
        raise
    except Exception as error:
        raise BciError(f'The output "{spec}" cannot start: {error!r}.') from error
    if not isinstance(output, Output):
        raise PluginError(f'The output "{name}" is no bci.Output. Tell its author.')
    return NamedOutput(spec, output)


class OutputQueues:
    """For the engine's thread. What it is given waits until `send`."""

    def __init__(self, outputs: Sequence[NamedOutput]) -> None:
        self._workers = [_Worker(each) for each in outputs]
        self._waiting: list[Delivery] = []

    def add_steps(self, steps: Steps, times: Floats) -> None:
        if self._workers:
            steered = steps.running and steps.phase.is_steered
            velocity = steps.velocity * steps.gains if steered else 0 * steps.screen[:, :2]
            rows = (times, steps.screen, velocity)
            self._waiting.append(partial(_give_steps, steps.first, rows, steps.phase.name, steered))

    def add_marker(self, marker: Marker, time: float) -> None:
        if self._workers:
            self._waiting.append(lambda output: output.event(time, marker.to_dict()))

    def send(self) -> None:
        if self._waiting:
            deliveries, self._waiting = self._waiting, []
            for worker in self._workers:
                worker.put(deliveries)

    def problems(self, *, realtime: bool) -> Iterator[str]:
        """Each one once. Lateness is no problem where the data comes faster than real time."""
        for worker in self._workers:
            yield from worker.new_problems(realtime)

    def close(self) -> None:
        self.send()
        for worker in self._workers:
            worker.put(None)
        deadline = now() + _CLOSING_SECONDS
        for worker in self._workers:
            worker.wait(deadline)


def _give_steps(
    first: int, rows: tuple[Floats, Floats, Floats], phase: str, steered: bool, output: Output
) -> None:
    by_step = zip(*(each.tolist() for each in rows), strict=True)
    for step, (time, (x, y, target_x, target_y), (vx, vy)) in enumerate(by_step, first):
        output.cursor(CursorStep(step, time, x, y, target_x, target_y, vx, vy, phase, steered))


class _Worker:
    def __init__(self, named: NamedOutput) -> None:
        self._named = named
        self._queue: queue.SimpleQueue[tuple[float, list[Delivery] | None]] = queue.SimpleQueue()
        self._problems: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._working_on: float | None = None
        """When what the output now has was sent."""
        self._was_late = self._is_over = False
        self._thread = threading.Thread(target=self._run, name="output", daemon=True)
        self._thread.start()

    def put(self, deliveries: list[Delivery] | None) -> None:
        """None is the end."""
        if not self._is_over:
            self._queue.put((now(), deliveries))

    def new_problems(self, realtime: bool) -> Iterator[str]:
        sent = self._working_on
        if realtime and not self._was_late and sent is not None and now() - sent > _LATE_SECONDS:
            self._was_late = True
            self._complain(f"is over {_LATE_SECONDS:g} s behind the cursor")
        while not self._problems.empty():
            yield self._problems.get()

    def wait(self, deadline: float) -> None:
        while self._thread.is_alive() and (self._named.must_finish or now() < deadline):
            self._thread.join(0.1)  # in short waits, since on Windows Ctrl-C cannot end one
        if self._thread.is_alive():
            self._is_over = True
            self._complain(f"had not caught up {_CLOSING_SECONDS:g} s after the end, and was left")

    def _run(self) -> None:
        try:
            try:
                self._deliver_all()
            finally:
                self._is_over, self._working_on = True, None
                self._named.output.close()
        except BaseException as error:
            self._complain(f"failed, and gets nothing more: {type(error).__name__}: {error}")

    def _deliver_all(self) -> None:
        while not self._is_over:
            self._working_on, deliveries = self._queue.get()
            if deliveries is None:
                return
            for deliver in deliveries:
                deliver(self._named.output)
            self._working_on = None

    def _complain(self, what: str) -> None:
        self._problems.put(
            f'The output "{self._named.name}" {what}. The cursor and the recording go on.'
        )
