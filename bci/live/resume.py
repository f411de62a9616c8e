"""Continuing a run that was cut short. The new data goes into a further XDF file."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bci.acquisition.feed import StreamInfo
from bci.engine.commands import Gap, Pause, Start
from bci.errors import InputError, listing
from bci.live.opening import driver_for, opened_feed, opened_outputs
from bci.live.session import Session
from bci.live.state import RunState
from bci.recording import folder as folders
from bci.recording.recorder import WRITE_SECONDS
from bci.recording.recording import Recording
from bci.replay.replay import replay
from bci.settings.loading import overridden


def resume_session(
    folder: Path, overrides: Sequence[str] = (), *, headless: bool = False, publish: bool = False
) -> Session:
    """Replays the recording, which restores phase, decoder, gains and calibration data."""
    _check_not_running(folder)
    recording = Recording(folder)
    if recording.is_complete:
        raise InputError(f"The run in {folder} is complete, so there is nothing to resume.")
    if fixed := [text for text in overrides if not text.lower().startswith(("source.", "outputs"))]:
        raise InputError(
            f"A resumed run keeps its settings, so {listing(fixed)} cannot be set. "
            "Only outputs and those under source can."
        )
    if recording.is_rehearsal:
        raise InputError(f"{folder} is a rehearsal. Start it again with `bci replay --source`.")
    settings = overridden(recording.settings, overrides)
    folder = recording.folder
    state = RunState.fresh(folder, settings, recording.info, recording.path)
    for marker in recording.markers_of("excluded")[-1:]:
        state = replace(state, dropped=tuple(marker.details["channels"]))
    for outputs in replay(recording, state.engine):
        state.absorb(outputs)

    number = len(folders.xdf_parts(folder)) + 1
    with (
        opened_feed(settings, headless, part=number) as feed,
        opened_outputs(settings, publish) as named,
    ):
        _check_same_stream(recording.info, feed.info)
        left = folders.planned_seconds(settings) - recording.n_samples / recording.info.sfreq
        folders.check_space(folder, [feed.info, *feed.extras], max(left, 0))
        file = folders.create_part(folder, number)
        driver = driver_for(settings, headless)
        session = Session(state, feed, file, driver, headless=headless, outputs=named)
    session.send(Gap(cause="resumed"))
    session.send(Pause())
    if (headless or settings.auto_advance) and state.engine.progress.phase.steps:
        session.send(Start())
    return session


def _check_not_running(folder: Path) -> None:
    """A live recorder writes several times a second, with data or without."""

    def size() -> int:
        return sum(part.stat().st_size for part in folders.xdf_parts(folder))

    before = size()
    time.sleep(3 * WRITE_SECONDS)
    if size() != before:
        raise InputError(f"Another program is still recording into {folder}. Stop that one first.")


def _check_same_stream(recorded: StreamInfo, offered: StreamInfo) -> None:
    def layout(info: StreamInfo) -> str:
        return f"{len(info.channels)} channels ({listing(info.channels, 6)}) at {info.sfreq:g} Hz"

    if (recorded.channels, recorded.sfreq) != (offered.channels, offered.sfreq):
        raise InputError(
            f"The run was recorded with {layout(recorded)}, but the source now has "
            f"{layout(offered)}. Set it up as before, or start a new run with --decoder."
        )
    if recorded.origin != offered.origin:
        raise InputError(
            f"The run's source was {recorded.origin}, but this one is {offered.origin}. "
            "One recording cannot mix the two."
        )
