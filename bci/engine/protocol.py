"""From the settings to the phases of a visit, in their order."""

from dataclasses import replace

from bci.clock import steps
from bci.decoding.methods import method_class
from bci.engine.phases import Phase
from bci.errors import InputError
from bci.plugins import PluginError, load_plugin
from bci.settings import Settings
from bci.settings.protocol import PhaseSettings
from bci.tasks.cues import MOST_SECONDS_AN_AXIS
from bci.tasks.resting import Done, SignalCheck, WaitingForFit
from bci.tasks.targets import FourTargets
from bci.tasks.task import Task, TaskSetup


def plan_phases(settings: Settings) -> list[Phase]:
    """The protocol between a signal check and the end, with a fit after each calibration.

    A phase whose length is 0 is left out.
    """
    untimed = TaskSetup(settings, axes=steered_axes(settings))
    plan = [Phase("check", SignalCheck, untimed)]
    for each in protocol_of(settings):
        if length := steps(each.seconds):
            setup = replace(untimed, steps=length, rotation=each.rotation, options=each.options)
            plan.append(_next_phase(plan, each.task, setup))
            if plan[-1].is_calibration:
                plan.append(Phase("fit", WaitingForFit, untimed))
    return [*plan, Phase("done", Done, untimed)]


def protocol_of(settings: Settings) -> tuple[PhaseSettings, ...]:
    """`protocol.phases`, or else the list that the other settings stand for."""
    if settings.protocol.phases:
        return settings.protocol.phases
    phases = []
    if steps(settings.calibration.seconds):
        phases += [
            PhaseSettings(task="eyes", seconds=settings.eyes.seconds),
            _calibration(settings),
        ]
    phases.append(PhaseSettings(task="practice", seconds=settings.practice.seconds))
    targets = settings.targets
    for run in range(1, targets.runs + 1 if steps(targets.seconds) else 0):
        rotation = targets.rotation_of(run)
        phases.append(PhaseSettings(task=targets.task, seconds=targets.seconds, rotation=rotation))
        if run < targets.runs:
            phases.append(PhaseSettings(task="rest", seconds=targets.rest_seconds))
    return tuple(phases)


def first_run(settings: Settings) -> Phase:
    """The first scored phase. Where there is none, a run of the published task stands in."""
    scored = (phase for phase in plan_phases(settings) if phase.is_scored)
    setup = TaskSetup(settings, axes=steered_axes(settings))
    return next(scored, Phase("targets", FourTargets, setup, run=1))


def steered_axes(settings: Settings) -> str:
    """`workspace.axes`, or one axis where the scored tasks need no more."""
    names = [each.task for each in settings.protocol.phases] or [settings.targets.task]
    scored = [task for name in names if (task := task_named(name, settings)).score_name]
    axes = settings.workspace.axes
    return axes[0] if scored and all(task.one_axis for task in scored) else axes


def task_named(name: str, settings: Settings) -> type[Task]:
    task = load_plugin("task", name, settings.protocol.packages.get(name))
    if not (isinstance(task, type) and issubclass(task, Task)):
        raise PluginError(f'The task "{name}" is no subclass of bci.Task. Tell its author.')
    if task.score_name and task.activity != "aim":
        raise InputError(f'The task "{name}" is scored, so its activity must be "aim".')
    return task


def _calibration(settings: Settings) -> PhaseSettings:
    seconds, kind = settings.calibration.seconds, settings.calibration.on
    if kind == "auto":
        kind = method_class(settings.decoder.preset, settings.decoder.package).calibrated_on
    if kind == "path":
        return PhaseSettings(task="calibration", seconds=seconds)
    most = MOST_SECONDS_AN_AXIS * len(steered_axes(settings))
    return PhaseSettings(task="cues", seconds=min(seconds, most))


def _next_phase(plan: list[Phase], name: str, setup: TaskSetup) -> Phase:
    task = task_named(name, setup.settings)
    phase = Phase(name, task, replace(setup, axes=setup.axes[0]) if task.one_axis else setup)
    runs = sum(each.is_scored for each in plan)
    if not phase.shows_cursor:
        return replace(phase, run=runs)
    # The operator starts each new task. Further runs of the same one follow by themselves.
    before = next((each for each in reversed(plan) if each.shows_cursor), None)
    goes_on = phase.is_scored and before is not None and before.task is task
    return replace(phase, run=runs + 1 if phase.is_scored else 0, waits_for_operator=not goes_on)
