"""An LSL stream as a source."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.feed import StreamInfo
from bci.acquisition.liblsl import load_pylsl
from bci.acquisition.limits import check_size
from bci.acquisition.source import Block, Source, SourceLost, clock_offset
from bci.acquisition.sources.lsl_header import Header, read_header
from bci.acquisition.triggers import LOW_BYTE, Triggers
from bci.acquisition.units import Scaling, stated_scale
from bci.arrays import Bools
from bci.channels import VOLTAGE_TYPES
from bci.clock import now
from bci.errors import InputError, listing
from bci.settings.source import ChannelSettings, SourceSettings

SEARCH_SECONDS = 1.0
"""Long enough for every stream to answer, so that a twin is seen."""
_BACKLOG_SECONDS = 60
_ROWS_TO_JUDGE_UNIT = 8
_PULL_SECONDS = 0.002
"""The least mean time between pulls. It batches senders that push each sample by itself."""
_PULLS_AT_ONCE = 5


class LslSource(Source):
    """`wanted` is a name or a source id. Empty takes the only stream of type EEG."""

    patience = math.inf  # a silent sender may still deliver its backlog
    _chosen_by = "source.spec (--source) to lsl:"

    def __init__(self, wanted: str, settings: SourceSettings, channels: ChannelSettings) -> None:
        self._wanted = wanted
        self._settings = settings
        self._channels = channels
        self._lsl = load_pylsl()
        self._inlet: Any = None
        self._lookout: Any = None
        self._name = ""
        self._twins: set[str] = set()

    def open(self) -> StreamInfo:
        found = self._find()
        self._name, self._uid = found.name(), found.uid()
        holder = f'The LSL stream "{self._name}"'
        if found.channel_format() == self._lsl.cf_string or not found.nominal_srate():
            raise InputError(f"{holder} holds markers, not a signal. `bci sources` lists others.")
        check_size(holder, found.channel_count(), found.nominal_srate())
        # With `recover`, samples that came just before the sender died can still be pulled.
        self._inlet = self._lsl.StreamInlet(found, _BACKLOG_SECONDS, recover=True, as_numpy=True)
        timeout = self._settings.connect_seconds
        try:
            header = read_header(self._inlet.info(timeout))
            self._prepare(holder, header)
            self._offset = self._inlet.time_correction(timeout) + clock_offset(
                self._lsl.local_clock
            )
            self._inlet.open_stream(timeout)
        except (self._lsl.util.TimeoutError, self._lsl.util.LostError) as error:
            raise InputError(
                f"{holder} is listed but does not answer. Check its program and the firewall."
            ) from error
        self._heard = self._corrected = now()
        self._next_pull = 0.0
        shape = (max(1024, round(header.info.sfreq / 4)), len(header.units))
        self._buffer = np.empty(shape, dtype=self._inlet.np_dtype)
        return header.info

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
        notices = self._scaling.check(data)
        markers = [marker for triggers in self._triggers for marker in triggers.find(data)]
        return Block(self._scaling.apply(data), stamps, self._offset, None, markers, notices)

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
        if len(matches) == 1:
            self._twins |= {each.uid() for each in streams} - {matches[0].uid()}
            return matches[0]
        sought = f'called "{self._wanted}"' if self._wanted else "of type EEG"
        if matches:
            choices = (
                f'"{each.name()}" with id "{each.source_id()}" on {each.hostname()}'
                for each in matches
            )
            raise InputError(
                f"{len(matches)} LSL streams are {sought}: {listing(choices)}. "
                f"Set {self._chosen_by}ID with the id of the right one, or stop the others."
            )
        names = sorted({f'"{each.name()}"' for each in streams})
        raise InputError(
            f"There is no LSL stream {sought}. On offer: {listing(names)}. "
            f"Start the amplifier's LSL program, or set {self._chosen_by}NAME."
        )

    def _matching(self, streams: Sequence[Any]) -> list[Any]:
        streams = [each for each in streams if each.uid() not in self._twins]
        if not self._wanted:
            eeg = [each for each in streams if each.type().upper() == "EEG"]
            return [each for each in eeg if self._name in ("", each.name())]
        named = [each for each in streams if each.name() == self._wanted]
        # Some programs give their marker stream the signal's name.
        signals = [each for each in named if each.nominal_srate()]
        return signals or named or [each for each in streams if each.source_id() == self._wanted]

    def _prepare(self, holder: str, header: Header) -> None:
        types = ChannelLayout(header.info, self._channels).info.types[: len(header.units)]
        self._scaling = self._scale(holder, header, np.isin(types, VOLTAGE_TYPES))
        mask = LOW_BYTE if header.resolution else -1
        self._triggers = [Triggers(i, mask) for i, kind in enumerate(types) if kind == "stim"]
        self._fresh = True

    def _scale(self, holder: str, header: Header, voltages: Bools) -> Scaling:
        override = stated_scale(self._settings) or header.resolution
        return Scaling(holder, header.units, voltages, header.integers, override)

    def _pull(self, timeout: float) -> tuple[Any, Any]:
        if (wait := self._next_pull - now()) > 0:
            time.sleep(wait)
        data, stamps = self._inlet.pull_chunk(timeout, len(self._buffer), self._buffer, 1)
        self._next_pull = max(self._next_pull, now() - _PULLS_AT_ONCE * _PULL_SECONDS)
        self._next_pull += _PULL_SECONDS
        if self._fresh and len(stamps):
            self._fresh = False
            if len(stamps) < _ROWS_TO_JUDGE_UNIT and self._scaling.guessing:
                more, later = self._inlet.pull_chunk(0.25, _ROWS_TO_JUDGE_UNIT)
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
                self._offset = self._inlet.time_correction(0.0) + clock_offset(
                    self._lsl.local_clock
                )


class ExtraLslSource(LslSource):
    """A second stream. The main source's unit and channel settings do not apply to it."""

    _chosen_by = "source.extra_streams to its "

    def __init__(self, wanted: str, settings: SourceSettings) -> None:
        super().__init__(wanted, settings, ChannelSettings())

    def _scale(self, holder: str, header: Header, voltages: Bools) -> Scaling:
        override = self._settings.extra_resolution or header.resolution
        fix = "set source.extra_resolution (µV per value)"
        return Scaling(holder, header.units, voltages, header.integers, override, fix)
