"""The rows of a BIDS `events.tsv`."""

from typing import Any

from bci.recording.recording import Recording

EVENT_COLUMNS = {
    "onset": "",
    "duration": "",
    "trial_type": "phase/NAME, trial/TARGET, gains, decoder, amplifier, note or BAD_gap.",
    "target_run": "The target run, from 1.",
    "outcome": "hit, miss, void (interrupted) or unfinished (the run ended). The last two are not "
    "scored.",
    "movement_time": "Seconds from the target's appearance to a hit.",
    "detail": "The new gains, why the decoder changed, a gap's cause, or the event's text.",
    "go": "Which go at its run the trial belongs to, from 1.",
    "counted": "1 where the trial is scored and its go is the one that the results count.",
    "decoder": "The file of the decoder that steered the trial, in the visit's own folder.",
    "gain_x": "The trial's horizontal gain.",
    "gain_y": "The trial's vertical gain.",
}
"""With descriptions of those that BIDS does not define."""

_POINT_EVENTS = {
    "gains": ("gains", "x {x:g}, y {y:g}"),
    "decoder": ("decoder", "{reason}"),
    "gap": ("BAD_gap", "{cause}"),
    "source_event": ("amplifier", "{text}"),
    "note": ("note", "{text}"),
}


def event_rows(recording: Recording, samples: slice, *, notes: bool) -> list[dict[str, Any]]:
    """Of one part of the recording. Notes are free text, which might name somebody."""
    sfreq = recording.info.sfreq
    rows: list[dict[str, Any]] = [
        {
            "onset": span.samples.start / sfreq,
            "duration": (span.samples.stop - span.samples.start) / sfreq,
            "trial_type": f"phase/{span.phase.name}",
            "target_run": span.phase.run or None,
        }
        for span in recording.spans
    ]
    rows += [
        {
            "onset": trial.onset,
            "duration": trial.duration,
            "trial_type": f"trial/{trial.target}",
            "target_run": trial.run,
            "outcome": trial.outcome,
            "movement_time": trial.movement_time,
            **{
                key: getattr(trial, key) for key in ("go", "counted", "decoder", "gain_x", "gain_y")
            },
        }
        for trial in recording.trials
    ]
    for marker in recording.markers:
        if marker.kind in _POINT_EVENTS and (notes or marker.kind != "note"):
            name, detail = _POINT_EVENTS[marker.kind]
            rows.append(
                {
                    "onset": min(marker.sample, recording.n_samples - 1) / sfreq,
                    "duration": 0,
                    "trial_type": name,
                    "detail": detail.format(**marker.details),
                }
            )
    start, stop = samples.start / sfreq, samples.stop / sfreq
    inside = sorted((row for row in rows if start <= row["onset"] < stop), key=lambda r: r["onset"])
    return [{**row, "onset": round(row["onset"] - start, 6)} for row in inside]
