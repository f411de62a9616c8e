"""A recording's results, each beside its chance level."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from bci.calibration.chance import p_value
from bci.calibration.hit_chance import Drive, hit_rate_interval, null_runs
from bci.files import replace_file
from bci.jsontext import plain, to_json
from bci.recording.folder import SUMMARY, TRIALS
from bci.recording.recording import Recording
from bci.recording.trials import Trial, write_trials


def write_results(recording: Recording) -> dict[str, Any]:
    """Rebuild `trials.tsv` and `summary.json` from the XDF, and give the summary."""
    summary = summarise(recording)
    write_trials(recording.folder / TRIALS, recording.trials)
    replace_file(recording.folder / SUMMARY, f"{to_json(summary)}\n".encode())
    return summary


def summarise(recording: Recording) -> dict[str, Any]:
    settings, changes = recording.settings, recording.decoder_changes
    calibrated = [change for change in changes if change.reason != "adapted"]
    gains = recording.markers_of("gains")
    summary = {
        "format_version": settings.format_version,
        "folder": recording.folder,
        "subject": settings.subject,
        "source": settings.source.spec,
        "origin": recording.info.origin,
        "seed": settings.seed,
        "complete": recording.is_complete,
        "rehearsal": recording.is_rehearsal,
        "seconds": recording.n_samples / recording.info.sfreq,
        "calibration": (
            recording.decoder_named(calibrated[-1].file).calibration if calibrated else None
        ),
        "decoder": changes[-1].file if changes else None,
        "gains": gains[-1].details if gains else {"x": settings.gains.x, "y": settings.gains.y},
        **_task_results(recording),
        **_data_quality(recording),
    }
    return dict(plain(summary))


def _task_results(recording: Recording) -> dict[str, Any]:
    """Different tasks are never pooled. The headline figures are those of the first."""
    drives, seed = recording.run_drives.values(), recording.settings.seed
    by_task = {
        name: score_trials(
            [trial for trial in recording.trials if trial.task == name],
            [drive for drive in drives if drive.phase.name == name],
            seed,
        )
        for name in dict.fromkeys(drive.phase.name for drive in drives)
    }
    first = next(iter(by_task), None)
    return {
        "task": first,
        **(by_task[first] if first else score_trials([], [], seed)),
        "n_trials": len(recording.trials),
        "tasks": by_task,
        "task_axes": {drive.phase.name: drive.phase.setup.axes for drive in drives},
    }


def score_trials(trials: Sequence[Trial], drives: Sequence[Drive], seed: int) -> dict[str, Any]:
    """Of one task. `drives` are what moved the cursor in the runs that these trials belong to."""
    times = [trial.movement_time for trial in trials if trial.movement_time is not None]
    scores = [trial.score for trial in trials if trial.score is not None]
    hits, scored = sum(bool(trial.hit) for trial in trials), len(scores)
    score = float(np.mean(scores)) if scores else math.nan
    null = null_runs(drives, seed)
    hit_rate = hits / scored if scored else math.nan
    return {
        "n_trials": len(trials),
        "n_scored": scored,
        "n_void": sum(trial.outcome == "void" for trial in trials),
        "n_hits": hits,
        "hit_rate": hit_rate,
        "hit_rate_interval": hit_rate_interval(hits, scored),
        "hit_rate_chance": null.hit_rate,
        "hit_rate_p": float(p_value(hit_rate, null.hit_rates)),
        "hits_per_minute": hits / null.minutes if null.minutes else math.nan,
        "hits_per_minute_chance": null.hits_per_minute,
        "hits_per_minute_p": float(p_value(hits, null.hits)) if scored else math.nan,
        "movement_time": float(np.mean(times)) if times else math.nan,
        "score_name": drives[0].phase.task.score_name if drives else None,
        "score": score,
        "score_chance": null.score,
        "score_p": float(p_value(score, null.scores)),
    }


def _data_quality(recording: Recording) -> dict[str, Any]:
    irregular = [marker.details for marker in recording.markers_of("irregularity")]
    samples: Counter[str] = Counter()
    for each in irregular:
        samples[each["what"]] += each["samples"]
    flagged = defaultdict(set)
    for marker in recording.markers_of("channel"):
        flagged[marker.details["channel"]].add(marker.details["fault"])
    return {
        "samples_lost": samples["dropped"] + samples["overrun"],
        "samples_lost_is_estimate": any(each["estimated"] for each in irregular),
        "samples_overrun": samples["overrun"],
        "samples_doubled": samples["doubled"],
        "samples_reordered": samples["reordered"],
        "gaps": len({marker.sample for marker in recording.markers_of("gap")}),
        "flagged_channels": {channel: sorted(faults) for channel, faults in flagged.items()},
        "warnings": list(
            dict.fromkeys(marker.details["text"] for marker in recording.markers_of("warning"))
        ),
    }
