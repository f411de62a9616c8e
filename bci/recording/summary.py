"""A recording's results, each beside its chance level."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from bci.calibration.chance import p_value
from bci.calibration.hit_chance import Drive, hit_rate_interval, null_runs
from bci.clock import STEP_RATE
from bci.engine.commands import SetDecoder
from bci.errors import BciError
from bci.files import replace_file
from bci.jsontext import plain, to_json
from bci.recording.folder import SUMMARY, TRIALS
from bci.recording.goes import counts_every_go
from bci.recording.recording import Recording
from bci.recording.run_audit import audit_recorded_runs
from bci.recording.trials import Trial, write_trials


def write_results(
    recording: Recording, on_failure: Callable[[BciError], None] | None = None
) -> dict[str, Any]:
    """Rebuild `trials.tsv` and `summary.json` from the XDF, and give the summary.

    One that cannot be written keeps neither from being tried. Its error goes to `on_failure`,
    and without that the first is raised at the end.
    """
    summary, failures = summarise(recording), list[BciError]()
    for write in (
        partial(write_trials, recording.folder / TRIALS, recording.trials),
        partial(replace_file, recording.folder / SUMMARY, f"{to_json(summary)}\n".encode()),
    ):
        try:
            write()
        except BciError as error:
            (on_failure or failures.append)(error)
    if failures:
        raise failures[0]
    return summary


def summarise(recording: Recording) -> dict[str, Any]:
    settings, changes = recording.settings, recording.decoder_changes
    calibrated = [change for change in changes if change.reason != "adapted"]
    gains, scale = recording.markers_of("gains"), recording.screen_scale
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
        "calibration_is_own": recording.was_fitted_here(),
        "recheck": _recheck(recording),
        "decoder": changes[-1].file if changes else None,
        "gains": gains[-1].details if gains else {"x": settings.gains.x, "y": settings.gains.y},
        "dropped_channels": recording.dropped,
        "workspace_scale": scale,
        "workspace_cm": settings.workspace.size * (scale or 1),
        **_task_results(recording),
        **audit_recorded_runs(recording),
        **_provenance(recording),
        **data_quality(recording),
    }
    return dict(plain(summary))


def _recheck(recording: Recording) -> dict[str, Any] | None:
    """An earlier decoder's score on the calibration's start, and the operator's choice."""
    checks, choices = recording.markers_of("recheck"), recording.markers_of("after_recheck")
    choice = choices[-1].details["choice"] if choices else None
    return {**checks[-1].details, "choice": choice} if checks else None


def _task_results(recording: Recording) -> dict[str, Any]:
    """Different tasks are never pooled. The headline figures are those of the first."""
    drives, seed = recording.run_drives.values(), recording.settings.seed
    by_task = {
        name: score_trials(
            [trial for trial in recording.standing_trials if trial.task == name],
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
        "n_unfinished": sum(trial.outcome == "unfinished" for trial in trials),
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


def _provenance(recording: Recording) -> dict[str, Any]:
    """Which goes the figures count, and what produced each."""
    goes = []
    for entry, go in recording.goes.items():
        scored = [each for each in recording.trials if each.entry == entry and each.hit is not None]
        goes.append(
            {
                "task": go.phase.name,
                "run": go.phase.run,
                "go": go.number,
                "counted": go.counted,
                "n_scored": len(scored),
                "n_hits": sum(bool(each.hit) for each in scored),
                "decoders": list(dict.fromkeys(each.decoder for each in scored)),
                "gains": list(dict.fromkeys((each.gain_x, each.gain_y) for each in scored)),
            }
        )
    return {
        "counts": "every go" if counts_every_go(recording.settings) else "the last go at each run",
        "n_superseded": sum(trial.superseded for trial in recording.trials),
        "goes": goes,
        "decoders": {each.file: _decoder(recording, each) for each in recording.decoder_changes},
    }


def _decoder(recording: Recording, change: SetDecoder) -> dict[str, Any]:
    decoder = recording.decoder_named(change.file)
    return {
        "reason": change.reason,
        "preset": decoder.method.name,
        "channels": decoder.model_channels,
        "subject": decoder.calibration.get("subject"),
    }


def _seconds_unseen(recording: Recording) -> float:
    """In which a task was held because the subject could not see it, or ran on unnoticed."""
    unseen, in_task = np.zeros((2, recording.n_steps), dtype=bool)
    for marker in recording.markers:
        details, later = marker.details, slice(marker.step, None)
        if marker.kind == "phase":
            is_on = details["state"] in ("running", "held")
            in_task[later] = is_on and recording.phase_of(marker).shows_cursor
        elif marker.kind in ("hold", "release"):
            unseen[later] = details.get("cause", "countdown") != "countdown"
        elif marker.kind == "unseen":
            unseen[marker.step - details["steps"] : marker.step] = True
    return int((unseen & in_task).sum()) / STEP_RATE


def data_quality(recording: Recording) -> dict[str, Any]:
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
        "seconds_unseen": _seconds_unseen(recording),
        "flagged_channels": {channel: sorted(faults) for channel, faults in flagged.items()},
        "warnings": list(
            dict.fromkeys(marker.details["text"] for marker in recording.markers_of("warning"))
        ),
    }
