"""Reading a recording's folder. Everything here comes from the XDF, so it works after a crash."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from bci.arrays import Floats
from bci.calibration.hit_chance import Drive
from bci.decoding.decoder import Decoder
from bci.decoding.storage import load_decoder
from bci.engine.commands import COMMAND_PARSER, Command, SetDecoder
from bci.engine.markers import Marker
from bci.engine.phases import Phase
from bci.engine.protocol import plan_phases
from bci.errors import InputError
from bci.formats.xdf.chunks import XdfIndex
from bci.recording import folder as names
from bci.recording.goes import Go, goes_from
from bci.recording.streams import CURSOR, DECODED, EEG, FIRST_EXTRA, MARKERS, info_from
from bci.recording.trials import Trial, scored_entries, trials_from
from bci.settings.loading import load_settings


@dataclass(frozen=True)
class Span:
    """Steps during which one phase was running."""

    phase: Phase
    entry: int
    steps: slice
    samples: slice


class Recording:
    def __init__(self, folder: str | Path) -> None:
        self.folder = names.recording_folder(Path(folder))
        self.settings = load_settings(self.folder / names.CONFIG)
        # A resumed run that died at once leaves a part with nothing in it.
        files = [path for path in names.xdf_parts(self.folder) if path.stat().st_size]
        self.parts = [part for part in map(XdfIndex, files) if DECODED in part.headers]
        if not self.parts:
            raise InputError(f"{folder} holds no data: the run ended before its first write.")
        headers = self.parts[0].headers
        self.info = info_from(headers[EEG])
        self.is_rehearsal = self.settings.rehearsal.is_in_force(self.info.origin)
        self.extras = [info_from(each) for stream, each in headers.items() if stream >= FIRST_EXTRA]
        self.n_samples = sum(part.count(EEG) for part in self.parts)
        self.n_steps = sum(part.count(CURSOR) for part in self.parts)

    @cached_property
    def markers(self) -> list[Marker]:
        try:
            return [
                Marker.from_text(text) for part in self.parts for _, text in part.texts(MARKERS)
            ]
        except (ValueError, KeyError) as error:
            raise InputError(
                f"The markers in {self.folder} are damaged. Restore the folder from a copy."
            ) from error

    def markers_of(self, kind: str) -> list[Marker]:
        return [marker for marker in self.markers if marker.kind == kind]

    @cached_property
    def commands(self) -> list[tuple[Marker, Command]]:
        return [
            (marker, COMMAND_PARSER.validate_python({"kind": marker.kind, **marker.details}))
            for marker in self.markers
            if marker.role == "command"
        ]

    @cached_property
    def trials(self) -> list[Trial]:
        return trials_from(self.markers, self.plan, self.info.sfreq, self.n_steps)

    @cached_property
    def goes(self) -> dict[int, Go]:
        """At the scored runs, by the `entry` of their spans and trials."""
        return goes_from(self.markers, self.plan, scored_entries(self.trials))

    @property
    def standing_trials(self) -> list[Trial]:
        """Those of the goes that count, void ones too. Every figure comes from these."""
        return [trial for trial in self.trials if not trial.superseded]

    @property
    def standing_spans(self) -> list[Span]:
        """Those of the goes that count."""
        return [
            span for span in self.spans if span.phase.is_scored and self.goes[span.entry].counted
        ]

    @property
    def dropped(self) -> tuple[str, ...]:
        """The channels that the operator took out of the fit, and did not put back."""
        markers = self.markers_of("excluded")
        return tuple(markers[-1].details["channels"]) if markers else ()

    @property
    def screen_scale(self) -> float | None:
        """The least share of its true size that the workspace was shown at. None if headless."""
        shares = [each.details["share_of_true_size"] for each in self.markers_of("screen")]
        return float(min(shares)) if shares else None

    @cached_property
    def plan(self) -> list[Phase]:
        """It needs the plug-ins that the visit used. The EEG and the markers do not."""
        return plan_phases(self.settings)

    def phase_of(self, change: Marker) -> Phase:
        """The one that a `phase` marker announces."""
        name, run = change.details["name"], change.details["run"]
        for phase in self.plan:
            if (phase.name, phase.run) == (name, run):
                return phase
        raise InputError(
            f'{self.folder} has a phase "{name}" that its {names.CONFIG} lacks. Restore that file '
            "from a copy."
        )

    @cached_property
    def spans(self) -> list[Span]:
        changes = self.markers_of("phase")
        ends = [*((each.step, each.sample) for each in changes[1:]), (self.n_steps, self.n_samples)]
        return [
            Span(
                self.phase_of(change),
                change.details["visit"],
                slice(change.step, step),
                slice(change.sample, sample),
            )
            for change, (step, sample) in zip(changes, ends, strict=False)
            if change.details["state"] == "running" and step > change.step
        ]

    @property
    def is_complete(self) -> bool:
        return any(self.phase_of(marker).is_done for marker in self.markers_of("phase"))

    @cached_property
    def screen(self) -> Floats:
        """(steps, 4): x, y, target_x, target_y."""
        return self.stream(CURSOR)[1]

    @cached_property
    def run_drives(self) -> dict[int, Drive]:
        """Of the goes that count, by the number of the run."""
        decoded = self.stream(DECODED)[1]
        parts = defaultdict(list)
        for span in self.standing_spans:
            angle = math.radians(span.phase.setup.rotation)
            turn = [[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]]
            velocity, gains = np.hsplit(decoded[span.steps], 2)
            parts[span.phase].append(velocity * gains @ turn)
        return {phase.run: Drive(np.vstack(each), phase) for phase, each in parts.items()}

    @cached_property
    def path(self) -> Floats:
        """What the calibration shows, (steps, 2) in cm."""
        try:
            return np.asarray(np.load(self.folder / names.PATH, allow_pickle=False))
        except (OSError, ValueError, EOFError) as error:
            raise InputError(
                f"{self.folder / names.PATH} is missing or damaged. Restore it from a copy."
            ) from error

    def decoder_named(self, file: str) -> Decoder:
        return load_decoder(self.folder / file)

    @property
    def decoder_changes(self) -> list[SetDecoder]:
        return [command for _, command in self.commands if isinstance(command, SetDecoder)]

    def was_fitted_here(self, file: str | None = None) -> bool:
        """Whether a decoder, by default the last, stems from this visit's own calibration."""
        changes = self.decoder_changes
        named = [at for at, each in enumerate(changes, 1) if file in (None, each.file)]
        reasons = [each.reason for each in changes[: max(named, default=0)]]
        sources = [reason for reason in reasons if reason != "adapted"]
        return bool(sources) and sources[-1] != "loaded" and not self.is_rehearsal

    def stream(self, stream: int) -> tuple[Floats, Floats]:
        """Times and values of one of `streams`, whole. Each part has a clock of its own."""
        parts = [part.numbers(stream) for part in self.parts if stream in part.headers]
        return np.concatenate([each[0] for each in parts]), np.vstack([each[1] for each in parts])

    def eeg(self, start: int, stop: int) -> Floats:
        """(samples, channels) in µV, counted over all parts."""
        blocks, before = [], 0
        for part in self.parts:
            count = part.count(EEG)
            first, last = (min(max(each - before, 0), count) for each in (start, stop))
            blocks.append(part.numbers(EEG, first, last)[1])
            before += count
        return np.vstack(blocks) if len(blocks) > 1 else blocks[0]

    def eeg_blocks(self, start: int, stop: int, size: int) -> Iterator[Floats]:
        for first in range(start, stop, size):
            yield self.eeg(first, min(first + size, stop))
