"""How often the chance levels call a result significant where there is nothing to find."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import stats

from bci.arrays import Floats
from bci.benchmarks.measure import Measurement
from bci.calibration.calibration import decoder_from, select
from bci.calibration.chance import ALPHA
from bci.calibration.file_observation import observe_file
from bci.calibration.hit_chance import Drive
from bci.calibration.scoring import score
from bci.clock import STEP_RATE
from bci.decoding.cues import Cue, CueName, path_of
from bci.decoding.decoder import Decoder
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
_FILES_A_RUN = 5
_TRIAL_STEPS = 4 * STEP_RATE


def measure(
    files: Sequence[Path], cases: int, settings: Settings, progress: Callable[[int, int], None]
) -> list[Measurement]:
    recordings = [eeg_of(file, settings) for file in files]
    # The resting runs are too short for enough cues.
    longest = max(each.seconds for each in recordings)
    recordings = [each for each in recordings if each.seconds > longest * 0.75]
    r_p, hit_p = null_p_values(recordings, cases, settings, progress)
    # A right test exceeds this once in forty benchmarks.
    limit = 100 * stats.binom.ppf(0.975, cases, ALPHA) / cases
    shares = 100 * np.mean(np.hstack((r_p, hit_p)) <= ALPHA, axis=0)
    return [
        Measurement(f"Significant in {cases} null cases: {what}", float(share), "%", at_most=limit)
        for what, share in zip(
            ("r in x", "r in y", "hit rate", "hits a minute"), shares, strict=True
        )
    ]


def null_p_values(
    recordings: Sequence[Observation],
    cases: int,
    settings: Settings,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> tuple[Floats, Floats]:
    """p of r (cases, axes), and of hit rate and hits a minute (cases, 2).

    A case fits one recording to a new path or cues. Its decoder then plays the real task on others.
    """
    r_p, hit_p = [], []
    for case in range(cases):
        own = settings.model_copy(update={"seed": settings.seed + case})
        eeg = recordings[case % len(recordings)]
        selection = select(_with_unrelated_task(eeg, own), own)
        fit = selection.cross_validated(own)
        r_p.append(score(fit, own.chance.shifts).p)

        decoder = decoder_from(fit, selection)
        others = (recordings[(case + 1 + each) % len(recordings)] for each in range(_FILES_A_RUN))
        drive = np.vstack([_decoded(decoder, other) for other in others])
        drive *= _VELOCITY_SDS[case % len(_VELOCITY_SDS)] / drive.std(axis=0)
        run = first_run(own)
        scores = score_trials(_played(drive, run), [Drive(drive, run)], own.seed)
        hit_p.append([scores["hit_rate_p"], scores["hits_per_minute_p"]])
        progress(case + 1, cases)
    return np.array(r_p), np.array(hit_p)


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
