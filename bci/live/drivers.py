"""What moves a run along where no operator does."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Protocol

from bci.clock import steps
from bci.engine.commands import Command, Start
from bci.engine.engine import Engine


class Driver(Protocol):
    @property
    def fits(self) -> bool:
        """Whether the session is to fit decoders, or gets them by command."""

    def due(self, engine: Engine) -> Iterator[Command]:
        """Each command is applied before the next is asked for."""

    def is_over(self, engine: Engine) -> bool: ...


class Operator:
    """Leaves it all to the person at the console."""

    fits = True

    def due(self, engine: Engine) -> Iterator[Command]:
        return iter(())

    def is_over(self, engine: Engine) -> bool:
        return engine.progress.phase.is_done


class AutoAdvance(Operator):
    """Starts each phase as soon as it is ready."""

    def __init__(self, check_seconds: float) -> None:
        self._check_steps = steps(check_seconds)

    def due(self, engine: Engine) -> Iterator[Command]:
        progress = engine.progress
        checked = progress.phase.is_check and progress.elapsed >= self._check_steps
        startable = engine.decoder is not None or not progress.phase.is_steered
        if checked or (progress.state == "ready" and startable):
            yield Start()


class Script:
    """Gives a recording's commands again, each after as many steps as then."""

    fits = False

    def __init__(self, commands: Iterable[tuple[int, Command]], last_step: int) -> None:
        self._commands = deque(commands)
        self._last_step = last_step
        self._lateness = 0

    def due(self, engine: Engine) -> Iterator[Command]:
        # A command comes up to a block late. All that follow must too, or a start could come
        # before the phase ahead of it had ended.
        while self._commands and self._commands[0][0] + self._lateness <= engine.step:
            step, command = self._commands.popleft()
            self._lateness = engine.step - step
            yield command

    def is_over(self, engine: Engine) -> bool:
        played = not self._commands and engine.step >= self._last_step + self._lateness
        return played or engine.progress.phase.is_done
