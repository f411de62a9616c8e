"""An LSL stream as a source."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.feed import StreamInfo
from bci.acquisition.liblsl import load_pylsl
from bci.acquisition.limits import check_size
from bci.acquisition.source import Block, Source, SourceLost, clock_offset
from bci.acquisition.sources.lsl_choice import matching, own_spelling, preferring_eeg
from bci.acquisition.units import ROWS_TO_JUDGE, Scaling
from bci.arrays import Floats
from bci.channels import VOLTAGE_TYPES, find_channel, is_counter
from bci.clock import now
from bci.errors import InputError, listing
from bci.formats.channel import Channel
from bci.formats.counters import CounterReader
from bci.formats.stream_description import StreamDescription, describe_stream
from bci.formats.triggers import Triggers
from bci.settings.source import ChannelSettings, SourceSettings

SEARCH_SECONDS = 1.0
"""Long enough for every stream to answer, so that a twin is seen."""
_BACKLOG_SECONDS = 60
_PULL_SECONDS = 0.002
"""The least mean time between pulls. It batches senders that push each sample by itself."""
_PULLS_AT_ONCE = 5


class LslSource(Source):
    """`wanted` is one of `lsl_choice.spellings`. Empty takes the only stream of type EEG."""

    patience = math.inf  # a silent sender may still deliver its backlog
    _chosen_by = "source.spec (--source) to lsl:"

    def __init__(self, wanted: str, settings: SourceSettings, channels: ChannelSettings) -> None:
        self._wanted = wanted
        self._settings = settings
        self._channels = channels
        self._lsl = load_pylsl()
        self._inlet: Any = None
        self._lookout: Any = None
        self._name = self._type = ""
        self._notices: list[str] = []
        self._kilohms: Sequence[float] = ()
        self._twins: set[str] = set()

    def open(self) -> StreamInfo:
        found = self._find()
        self._name, self._type, self._uid = found.name(), found.type(), found.uid()
        holder = f'The LSL stream "{self._name}"'
        if found.channel_format() == self._lsl.cf_string or not found.nominal_srate():
            raise InputError(f"{holder} holds markers, not a signal. `bci sources` lists others.")
        check_size(holder, found.channel_count(), found.nominal_srate())
        # With `recover`, samples that came just before the sender died can still be pulled.
        self._inlet = self._lsl.StreamInlet(found, _BACKLOG_SECONDS, recover=True, as_numpy=True)
        timeout = self._settings.connect_seconds
        try:
            info = self._prepare(holder, _description(self._inlet.info(timeout), holder))
            self._measure_offset(timeout)
            self._inlet.open_stream(timeout)
        except (self._lsl.util.TimeoutError, self._lsl.util.LostError) as error:
            raise InputError(
                f"{holder} is listed but does not answer. Check its program and the firewall."
            ) from error
        self._heard = self._corrected = now()
        self._next_pull = 0.0
        shape = (max(1024, round(info.sfreq / 4)), len(info.channels))
        self._buffer = np.empty(shape, dtype=self._inlet.np_dtype)
        return info

    def read(self, timeout: float) -> Block | None:
        try:
            data, stamps = self._pull(timeout)
            if self._inlet.was_clock_reset() or (not len(stamps) and self._replaced()):
                raise SourceLost(f'The LSL stream "{self._name}" was restarted.')
            if not len(stamps):
                return None
            self._heard, self._lookout = now(), None
            self._correct_clock()
        except self._lsl.util.LostError as error:
            raise SourceLost(f'The LSL stream "{self._name}" has gone.') from error
        notices, self._notices = [*self._notices, *self._scaling.check(data)], []
        kilohms, self._kilohms = self._kilohms, ()
        markers = [marker for triggers in self._triggers for marker in triggers.find(data)]
        block = Block(self._scaling.apply(data), stamps, self._offset, None, markers, notices)
        return self._counted(replace(block, kilohms=kilohms), data)

    def _counted(self, block: Block, data: Floats) -> Block:
        if self._counter is None:
            return block
        places = self._counting.places(data[:, self._counter], data[:, self._voltages])
        return replace(block, counter=places, turn=self._counting.turn)

    def close(self) -> None:
        self._inlet = self._lookout = None  # pylsl disconnects on deletion

    def _find(self) -> Any:
        # The reader retries by itself, and must be able to stop in between.
        deadline = now() + (0 if self._name else self._settings.connect_seconds)
        while True:
            streams = self._lsl.resolve_streams(SEARCH_SECONDS)
            matches = self._matching(streams)
            if matches or now() + SEARCH_SECONDS / 2 > deadline:
                break
        if len(chosen := preferring_eeg(matches)) == 1:
            if not self._name and len(matches) > 1:
                others = (own_spelling(each, streams) for each in matches if each is not chosen[0])
                self._notices.append(
                    f'Of {len(matches)} LSL streams called "{self._wanted}", the one of type EEG '
                    f"was taken. The others are {listing(others)}."
                )
            self._twins |= {each.uid() for each in streams} - {chosen[0].uid()}
            return chosen[0]
        sought = f'called "{self._wanted}"' if self._wanted else "of type EEG"
        if chosen:
            choices = (
                f'"{own_spelling(each, streams)}" ({each.type()} on {each.hostname()})'
                for each in chosen
            )
            raise InputError(
                f"{len(chosen)} LSL streams are {sought}: {listing(choices)}. "
                f"Set {self._chosen_by}ID with one of these ids, or stop the others."
            )
        names = sorted({f'"{each.name()}"' for each in streams})
        raise InputError(
            f"There is no LSL stream {sought}. On offer: {listing(names)}. "
            f"Start the amplifier's LSL program, or set {self._chosen_by}NAME."
        )

    def _matching(self, streams: Sequence[Any]) -> list[Any]:
        """Once a stream has been taken, only one of its name and type can be its successor."""
        if self._name:
            same = (self._name, self._type)
            streams = [each for each in streams if (each.name(), each.type()) == same]
        return matching(self._wanted, [each for each in streams if each.uid() not in self._twins])

    def _prepare(self, holder: str, stream: StreamDescription) -> StreamInfo:
        channels = stream.channels()
        labels = tuple(each.name for each in channels)
        info = StreamInfo(
            self._name,
            labels,
            tuple(each.kind for each in channels),
            stream.sfreq,
            stream.origin,
            "float32" if stream.format in ("float32", "int8", "int16") else "float64",
            stream.reference,
            stream.line_frequency,
        )
        laid_out = ChannelLayout(info, self._channels).info
        names, types = laid_out.channels[: len(labels)], laid_out.types[: len(labels)]
        typed = [replace(each, kind=kind) for each, kind in zip(channels, types, strict=True)]
        # A reference is a voltage, also where channels.misc keeps it from the decoder.
        for index in (find_channel(name, names) for name in self._channels.reference):
            if index is not None and types[index] == "misc":
                typed[index] = replace(typed[index], kind="bio")
        self._scaling = self._scale(holder, typed, integers=stream.format.startswith("int"))
        self._triggers = [
            Triggers(at, stream.code_bits(labels[at]))
            for at in laid_out.indices_of("stim")
            if at < len(labels)
        ]
        self._voltages = np.isin(types, VOLTAGE_TYPES)
        self._counter = next((at for at, name in enumerate(names) if is_counter(name)), None)
        self._counting = CounterReader()
        self._kilohms = stream.kilohms
        self._fresh = True
        return info

    def _scale(self, holder: str, channels: Sequence[Channel], *, integers: bool) -> Scaling:
        unit, resolution = self._settings.unit, self._settings.resolution
        return Scaling(holder, channels, integers=integers, unit=unit, resolution=resolution)

    def _pull(self, timeout: float) -> tuple[Any, Any]:
        if (wait := self._next_pull - now()) > 0:
            time.sleep(wait)
        data, stamps = self._inlet.pull_chunk(timeout, len(self._buffer), self._buffer, 1)
        self._next_pull = max(self._next_pull, now() - _PULLS_AT_ONCE * _PULL_SECONDS)
        self._next_pull += _PULL_SECONDS
        if self._fresh and len(stamps):
            self._fresh = False
            if len(stamps) < ROWS_TO_JUDGE and self._scaling.guessing:
                more, later = self._inlet.pull_chunk(0.25, ROWS_TO_JUDGE)
                data, stamps = np.concatenate([data, more]), np.concatenate([stamps, later])
        with np.errstate(invalid="ignore"):
            return data.astype(np.float64), stamps.copy()

    def _replaced(self) -> bool:
        """Whether the silent stream has a successor. liblsl finds only those with the same id."""
        if now() - self._heard < self._settings.stall_seconds:
            return False
        self._lookout = self._lookout or self._lsl.ContinuousResolver(forget_after=2.0)
        uids = [each.uid() for each in self._matching(self._lookout.results())]
        return bool(uids) and self._uid not in uids

    def _correct_clock(self) -> None:
        if self._heard - self._corrected > 1:
            self._corrected = self._heard
            with suppress(self._lsl.util.TimeoutError, self._lsl.util.LostError):
                self._measure_offset(0.0)

    def _measure_offset(self, timeout: float) -> None:
        self._offset = self._inlet.time_correction(timeout) + clock_offset(self._lsl.local_clock)


class ExtraLslSource(LslSource):
    """A second stream. The main source's unit and channel settings do not apply to it."""

    _chosen_by = "source.extra_streams to its "

    def __init__(self, wanted: str, settings: SourceSettings) -> None:
        super().__init__(wanted, settings, ChannelSettings())

    def _scale(self, holder: str, channels: Sequence[Channel], *, integers: bool) -> Scaling:
        resolution = self._settings.extra_resolution
        fix = "set source.extra_resolution (µV per value)"
        return Scaling(holder, channels, integers=integers, resolution=resolution, fix=fix)


def _description(stream: Any, holder: str) -> StreamDescription:
    try:
        xml = stream.as_xml().encode()
    except UnicodeDecodeError as error:  # a Windows program's µ
        xml = error.object
    try:
        return describe_stream(xml, holder)
    except ParseError as error:
        raise InputError(f"{holder} has a damaged description ({error}). Restart it.") from error
