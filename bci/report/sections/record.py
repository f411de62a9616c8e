"""What happened during a recording: data quality, the display, the log and the versions."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from bci import __version__
from bci.channels import unpadded
from bci.engine.markers import Marker
from bci.errors import InputError, listing
from bci.jsontext import to_json
from bci.recording.recording import Recording
from bci.report.document import Block, Table, shown
from bci.report.findings import Findings

_LONGEST_OPEN_LOG = 15
_DECODER_CHANGES = {
    "calibrated": "Fitted on the calibration",
    "loaded": "Loaded from a file",
    "refitted": "Fitted again on the same calibration",
    "adapted": "Refitted on closed-loop trials",
}


def quality(findings: Findings, recording: Recording) -> Iterator[Block]:
    summary = findings.summary
    flagged = [
        f"{unpadded(name)} ({', '.join(faults)})"
        for name, faults in summary["flagged_channels"].items()
    ]
    lost = summary["samples_lost"]
    about = "an estimated " if summary["samples_lost_is_estimate"] else ""
    outcomes = Counter(trial.outcome for trial in recording.standing_trials)
    checks = {
        "Flagged channels": listing(flagged, most=len(flagged)),
        "Samples lost": f"{about}{lost} of {recording.n_samples + lost}",
        "Samples doubled or out of order": str(
            summary["samples_doubled"] + summary["samples_reordered"]
        ),
        "Gaps, which restart the filters": str(summary["gaps"]),
        "Trials not scored": f"{outcomes['void']} void (a gap, a pause, the screen or the "
        f"operator), and {outcomes['unfinished']} cut off by the end of a run",
        "Trials of goes that do not count": str(summary["n_superseded"]),
        "Task that the subject could not see": f"{summary['seconds_unseen']:.1f} s",
        "Channels that the operator dropped": listing(summary["dropped_channels"], most=99),
        "Times resumed": str(len(recording.parts) - 1),
    }
    if result := findings.calibration:
        checks["Calibration left out of the fit"] = f"{result['seconds_left_out']:.1f} s"
    yield Table(
        "quality",
        "Faults that were noticed. Flagged channels are recorded unchanged.",
        [{"Check": k, "Found": v} for k, v in checks.items()],
    )
    if summary["goes"]:
        yield _goes(summary)
    if recording.is_rehearsal:
        mapping = recording.settings.rehearsal.map.items()
        rows = [{"Recorded channel": ours, "Board's channel": its} for ours, its in mapping]
        yield Table("rehearsal", "The rehearsal's channel mapping.", rows, folded=True)
    yield _display(recording.markers_of("display"))


def log(recording: Recording) -> Iterator[Block]:
    rows = [
        {"Time (s)": marker.sample / recording.info.sfreq, "Event": entry[0], "Details": entry[1]}
        for marker in recording.markers
        if (entry := _entry(marker, recording))
    ]
    if notes := [row for row in rows if row["Event"] == "Note"]:
        notes = [{"Time (s)": row["Time (s)"], "Note": row["Details"]} for row in notes]
        yield Table("notes", "The operator's notes.", notes, {"Time (s)": ".0f"})
    yield Table(
        "log",
        f"The log's {len(rows)} entries: phases, gains, decoders, notes and warnings. Times count "
        "the recorded EEG.",
        rows,
        {"Time (s)": ".0f"},
        folded=len(rows) > _LONGEST_OPEN_LOG,
    )


def setup(recording: Recording) -> Iterator[Block]:
    rows = [
        {
            "Started": each.details["date"],
            "System": each.details["platform"],
            "Versions": ", ".join(f"{name} {v}" for name, v in each.details["versions"].items()),
        }
        for each in recording.markers_of("started")
    ]
    if rows:
        yield Table("versions", f"What recorded it. This report is by bci {__version__}.", rows)
    settings = [{"Setting": k, "Value": v} for k, v in _flat(recording.settings.model_dump())]
    yield Table("settings", "Every setting in force.", settings, folded=True)


def _goes(summary: Mapping[str, Any]) -> Table:
    rows = [
        {
            "Run": go["run"],
            "Go": go["go"],
            "Counted": "yes" if go["counted"] else "no",
            "Hits": go["n_hits"],
            "Trials": go["n_scored"],
            "Decoder": ", ".join(
                f"{file} ({len(summary['decoders'][file]['channels'])} channels)"
                for file in go["decoders"]
            ),
            "Gains (x, y)": "; ".join(f"{x:.3g}, {y:.3g}" for x, y in go["gains"]),
        }
        for go in summary["goes"]
    ]
    caption = f"What produced each run. The figures count {summary['counts']}."
    return Table("goes", caption, rows, folded=all(go["go"] == 1 for go in summary["goes"]))


def _display(markers: Sequence[Marker]) -> Table:
    if not markers:
        raise InputError("Display timing: no frame was logged, as in a headless run.")
    phases = defaultdict(list)
    for marker in markers:
        phases[marker.details["phase"]].append(marker.details)
    phases["all"] = [marker.details for marker in markers]
    caption = (
        "The subject's display. Latency runs from a sample's arrival to the drawing of its frame. "
        "The amplifier, the filters, the smoothing and the monitor add their own delays."
    )
    rows = [_display_row(phase, reports) for phase, reports in phases.items()]
    return Table("display", caption, rows, dict.fromkeys(rows[0], ".1f"))


def _display_row(phase: str, reports: Sequence[Mapping[str, Any]]) -> dict[str, object]:
    frames, late = (sum(each[key] for each in reports) for key in ("frames", "late_frames"))
    latencies = [value for each in reports for value in each["latency_ms"] if value is not None]
    median, high = np.percentile(latencies, [50, 99]) if latencies else (None, None)
    # Only a steered cursor is smoothed, and the other phases would drown its figure.
    smoothing = [each["smoothing_ms"] for each in reports if each["smoothing_ms"]]
    return {
        "Phase": phase,
        "Frames": frames,
        "Late frames": late,
        "Late (%)": 100 * late / frames if frames else None,
        "Frame (ms)": np.median([each["frame_ms"] for each in reports]),
        "Median latency (ms)": median,
        "99th percentile (ms)": high,
        "Smoothing (ms)": np.median(smoothing) if smoothing else None,
    }


def _entry(marker: Marker, recording: Recording) -> tuple[str, str] | None:
    details = marker.details
    match marker.kind:
        case "note" | "warning":
            return marker.kind.capitalize(), details["text"]
        case "gains":
            return "Gains", f"x {shown(details['x'], '.3g')}, y {shown(details['y'], '.3g')}"
        case "decoder":
            return "Decoder", f"{_DECODER_CHANGES[details['reason']]}: {details['file']}"
        case "excluded":
            return "Dropped channels", listing(details["channels"], most=99)
        case "gap":
            return "Gap", details["cause"]
        case "pause" | "skip" | "repeat" | "recalibrate":
            return "Command", marker.kind
        case "phase" if details["state"] == "running":
            phase = recording.phase_of(marker)
            if phase.shows_cursor or phase.is_check or phase.is_done:
                return "Phase", phase.title
    return None


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield (
                f"{prefix}{key}",
                to_json(value, indent=None) if not isinstance(value, str) else value,
            )
