"""How often the chance levels call a result significant where there is nothing to find."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci.arrays import Floats
from bci.benchmarks.measure import Measurement
from bci.calibration.calibration import Selection, decoder_from, select
from bci.calibration.chance import ALPHA
from bci.calibration.file_observation import observe_file
from bci.calibration.hit_chance import Drive
from bci.calibration.scoring import AnyFit, cross_validate, score
from bci.clock import STEP_RATE
from bci.decoding.cues import Cue, CueName, path_of
from bci.decoding.decoder import Decoder
from bci.decoding.hybrid.method import Hybrid
from bci.decoding.methods import method_for
from bci.decoding.observation import Observation
from bci.engine.phases import Phase
from bci.engine.protocol import first_run
from bci.formats.reading import read_recording
from bci.recording.summary import score_trials
from bci.recording.trials import Trial
from bci.settings import Settings
from bci.tasks.cursor import reach_of
from bci.tasks.paths import generate_path
from bci.tasks.trials import TrialEnded, score_of

_VELOCITY_SDS = (5.0, 10.0, 20.0)
"""cm/s. Gains at which chance is neither nil nor certain, so that the test can go wrong."""
_FILES_A_RUN = 3
_TRIAL_STEPS = 4 * STEP_RATE


def measure(
    files: Sequence[Path], cases: int, settings: Settings, progress: Callable[[int, int], None]
) -> list[Measurement]:
    recordings = [eeg_of(file, settings) for file in files]
    # The resting runs are too short for enough cues.
    longest = max(each.seconds for each in recordings)
    recordings = [each for each in recordings if each.seconds > longest * 0.75]
    p_values, accuracy = null_results(recordings, cases, settings, progress)
    significant = {what: np.array(p) <= ALPHA for what, p in p_values.items()} | accuracy
    return [
        Measurement(
            f"Significant in {cases} null cases: {what}", float(100 * np.mean(each)), "%", at_most=7
        )
        for what, each in significant.items()
    ]


def null_results(
    recordings: Sequence[Observation],
    cases: int,
    settings: Settings,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> tuple[dict[str, list[float]], dict[str, list[bool]]]:
    """By measure and case: p, and on cues whether the accuracy is above its chance level.

    A case fits one recording to a new path or cues. Its decoder then plays the real task on others.
    """
    p_values, accuracy = defaultdict(list), defaultdict(list)
    for case in range(cases):
        own = settings.model_copy(update={"seed": settings.seed + case})
        eeg = recordings[case % len(recordings)]
        selection = select(_with_unrelated_task(eeg, own), own)
        fit = _with_every_part(selection, own)
        found = score(fit, own.chance.shifts)
        for at, axis in enumerate(eeg.axes):
            p_values[f"r in {axis}"].append(float(found.p[at]))
            if found.accuracy is not None and found.accuracy_chance is not None:
                is_above = bool(found.accuracy[at] > found.accuracy_chance[at])
                accuracy[f"accuracy in {axis}"].append(is_above)

        decoder = decoder_from(fit, selection)
        others = (recordings[(case + 1 + each) % len(recordings)] for each in range(_FILES_A_RUN))
        drive = np.vstack([_decoded(decoder, other) for other in others])
        drive *= _VELOCITY_SDS[case % len(_VELOCITY_SDS)] / drive.std(axis=0)
        run = first_run(own)
        scores = score_trials(_played(drive, run), [Drive(drive, run)], own.seed)
        p_values["hit rate"].append(scores["hit_rate_p"])
        p_values["hits a minute"].append(scores["hits_per_minute_p"])
        progress(case + 1, cases)
    return p_values, accuracy


def _with_every_part(selection: Selection, settings: Settings) -> AnyFit:
    """With no EOG, `hybrid` would leave out its slow part, and be `rhythm` over again."""
    method = selection.method
    if isinstance(method, Hybrid):
        method = replace(method, slow_axes=selection.data.axes)
    return cross_validate(method, selection.data, settings.decoder)


def eeg_of(file: Path, settings: Settings) -> Observation:
    raw = read_recording(file)
    return observe_file(raw, np.zeros((raw.n_times, 2)), ("x", "y"), settings)


def _with_unrelated_task(eeg: Observation, settings: Settings) -> Observation:
    length = len(eeg.signals)
    if method_for(settings.decoder).calibrated_on == "path":
        return replace(
            eeg, position=generate_path(length, reach_of(settings.workspace), settings.seed)
        )
    starts = range(0, length - _TRIAL_STEPS + 1, _TRIAL_STEPS)
    sides: list[CueName] = ["left", "right", "top", "bottom"]
    cues = []
    for start, rank in zip(
        starts, np.random.default_rng(settings.seed).permutation(len(starts)), strict=True
    ):
        onset = start + _TRIAL_STEPS // 4
        cues += [Cue("rest", start, onset), Cue(sides[rank % 4], onset, start + _TRIAL_STEPS)]
    return replace(eeg, position=path_of(cues, length, eeg.axes), cues=tuple(cues))


def _decoded(decoder: Decoder, eeg: Observation) -> Floats:
    return decoder.stage().process(eeg.signals[:, decoder.inputs_among(eeg.channels, "a file")])


def _played(drive: Floats, run: Phase) -> list[Trial]:
    task = run.task(replace(run.setup, seed=str(run.setup.settings.seed)))
    trials = []
    for step, (vx, vy) in enumerate(drive.tolist(), 1):
        task.advance(vx, vy)
        if task.news and isinstance(ended := task.news.pop(), TrialEnded):
            rows, score = slice(step - ended.steps, step), score_of(ended.outcome, ended.score)
            onset = rows.start / STEP_RATE
            trials.append(Trial(run, onset, ended.target, ended.outcome, rows, score))
    return trials
