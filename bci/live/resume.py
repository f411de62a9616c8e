"""Continuing a run that was cut short. The new data goes into a further XDF file."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from bci.acquisition.feed import StreamInfo
from bci.engine.commands import Gap, Pause, Start
from bci.errors import InputError, listing
from bci.live.messages import messages_of
from bci.live.opening import driver_for, opened_feed, opened_outputs
from bci.live.session import Session
from bci.live.state import Past, RunState
from bci.recording import folder as folders
from bci.recording.lock import locked
from bci.recording.recording import Recording
from bci.recording.summary import data_quality
from bci.replay.replay import replay
from bci.settings import Settings
from bci.settings.loading import overridden


def resume_session(
    folder: Path, overrides: Sequence[str] = (), *, headless: bool = False, publish: bool = False
) -> Session:
    """Replays the recording, which restores phase, decoder, gains and calibration data."""
    folder = folders.recording_folder(folder)
    with ExitStack() as claim:
        claim.enter_context(locked(folder))
        recording = Recording(folder)
        _check_resumable(recording, overrides)
        settings = overridden(recording.settings, overrides)
        state = _restored(recording, settings)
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
        session.close_at_the_end(claim.pop_all())
    session.send(Gap(cause="resumed"))
    session.send(Pause())
    if (headless or settings.auto_advance) and state.engine.progress.phase.steps:
        session.send(Start())
    return session


def _check_resumable(recording: Recording, overrides: Sequence[str]) -> None:
    folder = recording.folder
    if recording.is_complete:
        raise InputError(f"The run in {folder} is complete, so there is nothing to resume.")
    if fixed := [text for text in overrides if not text.lower().startswith(("source.", "outputs"))]:
        raise InputError(
            f"A resumed run keeps its settings, so {listing(fixed)} cannot be set. "
            "Only outputs and those under source can."
        )
    if recording.is_rehearsal:
        raise InputError(f"{folder} is a rehearsal. Start it again with `bci replay --source`.")


def _restored(recording: Recording, settings: Settings) -> RunState:
    state = RunState.fresh(recording.folder, settings, recording.info, recording.path)
    decoder = None
    for outputs in replay(recording, state.engine):
        state.absorb(outputs)
        state.steered_runs.update()
        if state.engine.decoder is not decoder:
            decoder, state.steered_runs.refit_is_due = state.engine.decoder, False
    changes = [each.kind for each in recording.markers if each.kind in ("excluded", "decoder")]
    past = Past(
        messages=messages_of(recording),
        samples_lost=data_quality(recording)["samples_lost"],
        dropped=recording.dropped,
        owes_refit=changes[-1:] == ["excluded"],
    )
    markers = [marker for marker in recording.markers if marker.role != "log"]
    return replace(state, markers=markers, past=past)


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
