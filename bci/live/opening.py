"""Starting a run. Everything that can be wrong is found before the folder is touched."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bci.acquisition.feed import Feed
from bci.acquisition.opening import open_feed
from bci.arrays import Floats
from bci.calibration.inputs import choose_inputs
from bci.clock import steps
from bci.decoding.storage import load_decoder
from bci.engine.commands import SetDecoder
from bci.engine.phases import plan_phases
from bci.errors import InputError
from bci.live.calibration_path import calibration_path
from bci.live.drivers import AutoAdvance, Driver, Operator
from bci.live.publisher import Publisher
from bci.live.session import Session
from bci.live.state import RunState
from bci.recording import folder as folders
from bci.settings import Settings
from bci.settings.protocol import RehearsalSettings
from bci.simulation.feed import SimulatedFeed

_HEADLESS_CHECK_SECONDS = 1.5


def start_session(
    settings: Settings,
    folder: Path | None = None,
    *,
    decoder: Path | None = None,
    headless: bool = False,
    publish: bool = False,
) -> Session:
    """With `decoder`, that one goes online and the calibration is passed over."""
    folder = folder or folders.new_folder_name(settings.subject)
    folders.check_unused(folder)
    loaded = load_decoder(decoder) if decoder else None
    if loaded is None:
        _check_calibration_length(settings, headless)
    path = calibration_path(settings)
    with opened_feed(settings, headless) as feed:
        if settings.rehearsal.is_in_force(feed.info.origin):  # or it would pass for a rehearsal
            settings = settings.model_copy(update={"rehearsal": RehearsalSettings()})
        state = RunState.fresh(folder, settings, feed.info, path)
        warnings: list[str] = []
        if loaded is not None:
            state.engine.inputs_of(loaded)
        elif settings.calibration.seconds:
            _, warnings = choose_inputs(state.engine.channels, state.engine.types, settings.decoder)
        session = record_new(state, feed, path, driver_for(settings, headless), headless, publish)
        if loaded is not None:
            session.send(SetDecoder(file=state.decoders.save(loaded), reason="loaded"))
        for warning in [*warnings, *_short_run_warning(settings)]:
            session.warn(warning)
        return session


def record_new(
    state: RunState, feed: Feed, path: Floats, driver: Driver, headless: bool, publish: bool
) -> Session:
    settings = state.engine.settings
    folders.check_space(state.folder, [feed.info, *feed.extras], folders.planned_seconds(settings))
    publisher = Publisher() if publish else None
    file = folders.create_part(state.folder, 1)
    folders.write_setup(state.folder, settings, path)
    return Session(state, feed, file, driver, headless=headless, publisher=publisher)


@contextmanager
def opened_feed(settings: Settings, headless: bool, variation: int = 0) -> Iterator[Feed]:
    """Closes the feed only if the block fails. Otherwise a session has taken it over.

    `variation` gives the same simulated subject other noise.
    """
    speed = settings.source.speed
    full_speed = speed == "full" or (speed == "auto" and headless)
    feed: Feed
    if settings.source.parts == ("simulated", ""):
        feed = SimulatedFeed(settings, full_speed=full_speed, variation=variation)
    else:
        feed = open_feed(settings, full_speed=full_speed)
    try:
        yield feed
    except BaseException:
        feed.close()
        raise


def driver_for(settings: Settings, headless: bool) -> Driver:
    if headless:
        return AutoAdvance(min(settings.check.seconds, _HEADLESS_CHECK_SECONDS))
    return AutoAdvance(settings.check.seconds) if settings.auto_advance else Operator()


def _short_run_warning(settings: Settings) -> list[str]:
    targets = settings.targets
    if not (targets.runs and 0 < targets.seconds < 2 * targets.timeout_seconds):
        return []
    return [
        f"Runs of {targets.seconds:g} s end before many trials can time out, and those are not "
        "scored. The hit rate and its chance level will both be too high."
    ]


def _check_calibration_length(settings: Settings, headless: bool) -> None:
    seconds, least = settings.calibration.seconds, settings.calibration.min_seconds
    if 0 < seconds < least:
        raise InputError(
            f"calibration.seconds is {seconds:g}, which is too little calibration data: the fit "
            f"needs {least:g} s at the very least. The published length is 600 s."
        )
    if headless and not steps(seconds) and any(each.is_steered for each in plan_phases(settings)):
        raise InputError(
            "calibration.seconds is 0, so there would be no decoder to steer with. "
            "Give one with --decoder, or calibrate."
        )
