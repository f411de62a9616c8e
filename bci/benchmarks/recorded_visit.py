"""A recorded person steers to the targets, through a decoder fitted on their other runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle, product
from typing import Any

import numpy as np

from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.sources.file import file_info
from bci.arrays import Floats
from bci.calibration.file_cues import CuedFile, cues_in_samples, parse_cues
from bci.channels import require_channels
from bci.clock import steps
from bci.decoding.cues import SIDES
from bci.decoding.decoder import Decoder
from bci.engine.protocol import first_run
from bci.errors import InputError, listing
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts, segments
from bci.replay.file_calibration import calibrate_files
from bci.settings import Settings
from bci.simulation.real_background import matching_files
from bci.simulation.recorded_person import CAVEAT, RecordedPerson
from bci.tasks.trials import TrialEnded

_FINGERPRINT_SAMPLES = 200


def person_files(
    fitted: Sequence[str], held_out: Sequence[str], cues: Sequence[str]
) -> tuple[list[CuedFile], list[CuedFile]]:
    """From names or patterns, and the text of `--cues`: none, one for all, or one for each."""
    patterns = [*fitted, *held_out]
    if not fitted or not held_out:
        raise InputError(
            "A recorded person needs --person, the runs to fit on, and --held-out, others to play."
        )
    if len(cues) not in (0, 1, len(patterns)):
        raise InputError(
            f"--cues is given {len(cues)} times. Give it once for all, or once for each --person "
            f"and then each --held-out, which is {len(patterns)} times."
        )
    tables = cycle([parse_cues(text) for text in cues] or [{}])

    def read(patterns: Sequence[str], flag: str) -> list[CuedFile]:
        return [
            CuedFile(str(file), read_recording(file), table)
            for pattern, table in zip(patterns, tables, strict=False)
            for file in matching_files([pattern], flag)
        ]

    return read(fitted, "--person"), read(held_out, "--held-out")


def recorded_visit(
    fitted: Sequence[CuedFile],
    held_out: Sequence[CuedFile],
    settings: Settings,
    gains: Sequence[float],
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[str, Any]:
    """What `bci simulate --person ... --json` prints. The files' names are their paths."""
    _refuse_shared_runs(fitted, held_out)
    paths, cues = [file.name for file in fitted], [file.renaming for file in fitted]
    decoder = calibrate_files(paths, (), settings, cues=cues)
    sfreq = float(held_out[0].raw.info["sfreq"])
    trials = _held_out_trials(held_out, decoder, settings, sfreq)
    results: dict[tuple[float, bool], dict[str, Any]] = {}
    for case in (cases := list(product(gains, (False, True)))):
        results[case] = steer(decoder, trials, sfreq, settings, *case)
        progress(len(results), len(cases))
    return {
        "caveat": CAVEAT,
        "seed": settings.seed,
        "calibration": decoder.calibration,
        "n_held_out": {name: len(each) for name, each in trials.items()},
        "gains": [
            {"gain": gain, **results[gain, False], "at_random": results[gain, True]}
            for gain in gains
        ],
    }


def steer(
    decoder: Decoder,
    trials: Mapping[str, Sequence[Floats]],
    sfreq: float,
    settings: Settings,
    gain: float,
    at_random: bool,
) -> dict[str, Any]:
    """The score of `targets.runs` runs, each with a fresh stream."""
    phase, axes = first_run(settings), "".join(decoder.axes)
    to_screen = gain * np.eye(2)[["xy".index(axis) for axis in axes]]
    ended: list[TrialEnded] = []
    for run in range(settings.targets.runs):
        task = phase.task(replace(phase.setup, axes=axes, seed=f"{settings.seed} {run}"))
        seed = np.random.SeedSequence([settings.seed, run])
        person = RecordedPerson(trials, sfreq, seed, at_random=at_random)
        stream, left = decoder.stream(sfreq), steps(settings.targets.seconds)
        while left:
            for vx, vy in (stream.process(person.generate()) @ to_screen)[:left].tolist():
                task.advance(vx, vy)
                person.watch(*task.screen)
                left -= 1
        ended += [each for each in task.news if isinstance(each, TrialEnded)]
    hits = sum(each.outcome == "hit" for each in ended)
    return {
        "n_trials": len(ended),
        "hit_rate": hits / len(ended) if ended else None,
        "hits_per_minute": 60 * hits / (settings.targets.runs * settings.targets.seconds),
    }


def _held_out_trials(
    files: Sequence[CuedFile], decoder: Decoder, settings: Settings, sfreq: float
) -> dict[str, list[Floats]]:
    wanted = ["rest", *(side for axis in decoder.axes for side in SIDES[axis])]
    trials: dict[str, list[Floats]] = {name: [] for name in wanted}
    for file in files:
        raw = file.raw
        if raw.info["sfreq"] != sfreq:
            raise InputError(
                f"{file.name} is at {raw.info['sfreq']:g} Hz, not {sfreq:g} Hz. "
                "Give --held-out files of one rate."
            )
        layout = ChannelLayout(
            file_info(raw, file.name, range(len(raw.ch_names))), settings.channels
        )
        picks = require_channels(
            decoder.channels,
            layout.info.channels,
            user="The decoder",
            holder=file.name,
            fix="Give runs of one cap.",
        )
        eeg = layout.apply(microvolts(raw))[:, picks]
        whole = segments(raw)
        for cue in cues_in_samples(file, set(wanted), None, files):
            end = next((at.stop for at in whole if at.start <= cue.start < at.stop), cue.start)
            trial = eeg[cue.start : min(cue.stop, end)]
            if len(trial) >= sfreq / 2 and np.isfinite(trial).all():
                trials[cue.name].append(trial)
    if lacking := [name for name in wanted if not trials[name]]:
        raise InputError(
            f"The held-out files have no whole trial of {listing(lacking)}, which the person "
            "needs. Give --held-out more runs, or name their labels with --cues."
        )
    return trials


def _refuse_shared_runs(fitted: Sequence[CuedFile], held_out: Sequence[CuedFile]) -> None:
    for one, other in product(fitted, held_out):
        starts = (microvolts(file.raw, stop=_FINGERPRINT_SAMPLES) for file in (one, other))
        if np.array_equal(next(starts), next(starts), equal_nan=True):
            raise InputError(
                f"{one.name} and {other.name} hold the same EEG, so the person would steer with "
                "what the fit has seen. Give --held-out other runs than --person."
            )
