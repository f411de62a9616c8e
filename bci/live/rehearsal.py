"""A recording's protocol, run again live on BrainFlow's synthetic board."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path

from bci.acquisition.feed import Feed, Item, Samples, StreamInfo
from bci.arrays import Floats
from bci.channels import find_channel, require_channels
from bci.decoding.storage import save_decoder
from bci.dsp.conditioner import CONDITIONED_TYPES
from bci.engine.commands import Gap, Note
from bci.live.drivers import Script
from bci.live.opening import opened_feed, record_new
from bci.live.session import Session
from bci.live.state import RunState
from bci.recording import folder as folders
from bci.recording.recording import Recording
from bci.settings.loading import overridden
from bci.settings.protocol import RehearsalSettings
from bci.settings.source import ChannelSettings, SourceSettings


class _MappedFeed:
    """The board's channels, under the recording's names."""

    def __init__(self, board: Feed, names: Sequence[str], types: Sequence[str], columns: list[int]):
        self._board, self._columns = board, columns
        self.info = replace(board.info, channels=tuple(names), types=tuple(types))
        self.extras: tuple[StreamInfo, ...] = ()
        self.realtime = board.realtime

    def show(self, screen: Floats, activity: str) -> None:
        self._board.show(screen, activity)

    def take(self, timeout: float) -> list[Item]:
        return [
            replace(item, data=item.data[:, self._columns]) if isinstance(item, Samples) else item
            for item in self._board.take(timeout)
        ]

    def close(self) -> None:
        self._board.close()


def start_rehearsal(
    recording: Recording,
    folder: Path | None = None,
    overrides: Sequence[str] = (),
    *,
    headless: bool = False,
) -> Session:
    """The recorded commands and decoders take the operator's and the fit's place."""
    # With no outputs, or a robot that followed the visit would now follow test signals.
    board_only = SourceSettings(spec="synthetic")
    on_board = {"source": board_only, "channels": ChannelSettings(), "outputs": ()}
    settings = overridden(recording.settings.model_copy(update=on_board), overrides)
    folder = folder or folders.new_folder_name(f"{settings.subject}_synthetic")
    folders.check_unused(folder)
    decoders = {each.file: recording.decoder_named(each.file) for each in recording.decoder_changes}
    picks = recording.info.indices_of(*CONDITIONED_TYPES)
    names = [recording.info.channels[index] for index in picks]
    with opened_feed(settings, headless) as board:
        mapping = map_channels(names, board.info, settings.rehearsal.map)
        settings = settings.model_copy(update={"rehearsal": RehearsalSettings(map=mapping)})
        columns = [board.info.channels.index(mapping[name]) for name in names]
        feed = _MappedFeed(board, names, [recording.info.types[index] for index in picks], columns)
        state = RunState.fresh(folder, settings, feed.info, recording.path)
        commands = [
            (marker.step, command)
            for marker, command in recording.commands
            if not isinstance(command, Gap | Note)
        ]
        script = Script(commands, recording.n_steps)
        session = record_new(state, feed, recording.path, script, headless, publish=False)
        for file, decoder in decoders.items():
            save_decoder(decoder, folder / file)
    pairs = ", ".join(f"{name} = {source}" for name, source in mapping.items())
    session.warn(f"This is a rehearsal on synthetic signals. Recorded = board's channel: {pairs}.")
    return session


def map_channels(
    names: Sequence[str], board: StreamInfo, chosen: Mapping[str, str]
) -> dict[str, str]:
    """First as chosen, then by name, and the rest from the board's channels in turn."""
    offered = [board.channels[index] for index in board.indices_of("eeg")]

    def spelt_as_in(available: Sequence[str], wanted: Iterable[str], holder: str) -> list[str]:
        found = require_channels(
            list(wanted), available, user="rehearsal.map", holder=holder, fix="Check the names."
        )
        return [available[index] for index in found]

    ours = spelt_as_in(names, chosen, "the recording")
    fixed = dict(zip(ours, spelt_as_in(offered, chosen.values(), "the board"), strict=True))
    in_turn = cycle(offered)

    def source_of(name: str) -> str:
        namesake = find_channel(name, offered)
        return fixed.get(name) or (next(in_turn) if namesake is None else offered[namesake])

    return {name: source_of(name) for name in names}
