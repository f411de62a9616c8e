"""Starting a run. Everything that can be wrong is found before the folder is touched."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bci.acquisition.feed import Feed
from bci.acquisition.opening import open_feed
from bci.acquisition.source import Source
from bci.arrays import Floats
from bci.calibration.audit.eye_block import problem_before
from bci.calibration.inputs import choose_inputs
from bci.channels import find_channel
from bci.clock import STEP_RATE
from bci.decoding.cues import LEAST_CUES_A_SIDE
from bci.engine.commands import SetDecoder
from bci.engine.engine import Engine
from bci.engine.protocol import plan_phases, protocol_of
from bci.engine.steering import cursor_axes
from bci.errors import InputError
from bci.live.calibration_path import calibration_path
from bci.live.drivers import AutoAdvance, Driver, Operator
from bci.live.loaded_decoders import load_for_visit, with_channels_of
from bci.live.outputs.queues import NamedOutput, open_output
from bci.live.session import Session
from bci.live.state import RunState
from bci.live.subject_texts import unknown_texts
from bci.plugins import OUR_PACKAGE, package_of, plugin_failures
from bci.recording import folder as folders
from bci.recording.lock import locked
from bci.settings import FORMAT_VERSION, Settings
from bci.settings.loading import overridden
from bci.settings.protocol import RehearsalSettings
from bci.tasks.cues import SECONDS_A_CUE, CuedMovements

_HEADLESS_CHECK_SECONDS = 1.5
_CUED_AXIS_SECONDS = 2 * LEAST_CUES_A_SIDE * SECONDS_A_CUE


def start_session(
    settings: Settings,
    folder: Path | None = None,
    *,
    decoder: Path | None = None,
    headless: bool = False,
    publish: bool = False,
    source: Source | None = None,
    outputs: Sequence[NamedOutput] = (),
) -> Session:
    """With `decoder`, that one goes online and the calibration is passed over.

    `source` takes the place of `source.spec`, and `outputs` join those of the settings.
    """
    folder = folder or folders.new_folder_name(settings.subject)
    folders.check_unused(folder)
    loaded = load_for_visit(decoder) if decoder else None
    if loaded is None:
        _check_calibration_length(settings, headless)
    elif len(loaded.axes) == 1 and settings.workspace.axes == "xy":
        settings = overridden(settings, [f"workspace.axes={cursor_axes(loaded)}"])
    if loaded is not None:
        settings = with_channels_of(loaded, settings)
    settings = _as_recorded(settings)
    path = calibration_path(settings)
    with opened_feed(settings, headless, source) as feed:
        if settings.rehearsal.is_in_force(feed.info.origin):  # or it would pass for a rehearsal
            settings = settings.model_copy(update={"rehearsal": RehearsalSettings()})
        if feed.info.origin == "simulated":
            settings = _without_foreign_reference(settings, feed.info.channels)
        state = RunState.fresh(folder, settings, feed.info, path)
        warnings: list[str] = []
        if loaded is not None:
            state.engine.inputs_of(loaded)
        elif state.engine.progress.first_fit:
            _, warnings = choose_inputs(state.engine.channels, state.engine.types, settings.decoder)
            warnings += _check_eye_block(state.engine, headless)
        driver = driver_for(settings, headless)
        session = record_new(state, feed, path, driver, headless, publish, outputs)
        if loaded is not None:
            session.send(SetDecoder(file=state.decoders.save(loaded), reason="loaded"))
        warnings += [*plugin_failures(), *unknown_texts(settings), *_short_run_warning(settings)]
        for warning in warnings:
            session.warn(warning)
        return session


def _without_foreign_reference(settings: Settings, channels: Sequence[str]) -> Settings:
    """A real cap's reference can stay in the settings while a model stands in for the cap."""
    given = settings.channels
    found = (find_channel(name, channels) is not None for name in given.reference)
    if given.is_average_reference or all(found):
        return settings
    return settings.model_copy(update={"channels": given.model_copy(update={"reference": ()})})


def record_new(
    state: RunState,
    feed: Feed,
    path: Floats,
    driver: Driver,
    headless: bool,
    publish: bool,
    outputs: Sequence[NamedOutput] = (),
) -> Session:
    settings = state.engine.settings
    folders.check_space(state.folder, [feed.info, *feed.extras], folders.planned_seconds(settings))
    with opened_outputs(settings, publish) as named, ExitStack() as claim:
        file = folders.create_part(state.folder, 1)
        claim.enter_context(locked(state.folder))
        folders.write_setup(state.folder, settings, path)
        session = Session(state, feed, file, driver, headless=headless, outputs=[*named, *outputs])
        session.close_at_the_end(claim.pop_all())
        return session


@contextmanager
def opened_outputs(settings: Settings, publish: bool) -> Iterator[list[NamedOutput]]:
    """Closes them only if the block fails. Otherwise a session has taken them over."""
    with ExitStack() as opened:
        outputs = []
        for spec in dict.fromkeys([*settings.outputs, *(["lsl"] if publish else [])]):
            outputs.append(open_output(spec))
            opened.callback(outputs[-1].output.close)
        yield outputs
        opened.pop_all()


@contextmanager
def opened_feed(
    settings: Settings, headless: bool, source: Source | None = None, part: int = 1
) -> Iterator[Feed]:
    """Closes the feed only if the block fails. Otherwise a session has taken it over."""
    speed = settings.source.speed
    full_speed = speed == "full" or (speed == "auto" and headless)
    feed = open_feed(settings, full_speed=full_speed, source=source, part=part)
    try:
        yield feed
    except BaseException:
        feed.close()
        raise


def driver_for(settings: Settings, headless: bool) -> Driver:
    if headless:
        return AutoAdvance(min(settings.check.seconds, _HEADLESS_CHECK_SECONDS))
    return AutoAdvance(settings.check.seconds) if settings.auto_advance else Operator()


def _as_recorded(settings: Settings) -> Settings:
    """In today's format, and with the packages that a replay will need."""
    tasks = dict.fromkeys(each.task for each in protocol_of(settings))
    packages = {name: package_of("task", name) for name in tasks}
    foreign = {name: each for name, each in packages.items() if each["package"] != OUR_PACKAGE}
    protocol = settings.protocol.model_copy(update={"packages": foreign})
    return settings.model_copy(update={"format_version": FORMAT_VERSION, "protocol": protocol})


def _check_eye_block(engine: Engine, headless: bool) -> list[str]:
    """An operator can put it right at once. A run that nobody attends goes on with a warning."""
    cap, settings = (engine.channels, engine.types), engine.settings
    is_attended = not (headless or settings.auto_advance)
    if is_attended and (problem := problem_before(*cap, settings, only_fatal=True)):
        raise InputError(problem)
    return [problem] if (problem := problem_before(*cap, settings)) else []


def _short_run_warning(settings: Settings) -> list[str]:
    runs = [each for each in plan_phases(settings) if each.is_scored and each.task.ends_on_hit]
    seconds = min((each.setup.steps / STEP_RATE for each in runs), default=math.inf)
    if seconds >= 2 * settings.targets.timeout_seconds:
        return []
    return [
        f"Runs of {seconds:g} s end before many trials can time out, and those are not "
        "scored. The hit rate and its chance level will both be too high."
    ]


def _check_calibration_length(settings: Settings, headless: bool) -> None:
    plan, least = plan_phases(settings), settings.calibration.min_seconds
    setting = (
        "A calibration in protocol.phases" if settings.protocol.phases else "calibration.seconds"
    )
    for seconds in (each.setup.steps / STEP_RATE for each in plan if each.is_calibration):
        if seconds < least:
            raise InputError(
                f"{setting} is {seconds:g}, which is too little calibration data: the fit "
                f"needs {least:g} s at the very least. The published length is 600 s."
            )
    for setup in (each.setup for each in plan if each.task is CuedMovements):
        if (seconds := setup.steps / STEP_RATE) < (least := _CUED_AXIS_SECONDS * len(setup.axes)):
            raise InputError(
                f"{setting} is {seconds:g}, which is too little calibration data: the fit needs "
                f"{LEAST_CUES_A_SIDE} cues for each side, and they take {least:g} s."
            )
    first = next((each for each in plan if each.is_calibration or each.is_steered), None)
    if headless and first and first.is_steered:
        cause = (
            "protocol.phases steers before any calibration"
            if settings.protocol.phases
            else "calibration.seconds is 0"
        )
        raise InputError(
            f"{cause}, so there would be no decoder to steer with. "
            "Give one with --decoder, or calibrate."
        )
