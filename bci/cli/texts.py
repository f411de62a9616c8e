"""Results in words, for the terminal."""

from collections.abc import Mapping
from typing import Any

from bci.calibration.audit.verdict import beside_hit_rate
from bci.errors import listing
from bci.origins import caveats
from bci.settings.screen import TRUE_ENOUGH


def number(value: float | None, form: str = ".2f") -> str:
    return "n/a" if value is None else format(value, form)


def calibration_lines(result: Mapping[str, Any]) -> list[str]:
    muscles = result.get("muscles")
    return [
        f"Calibration ({result['preset']}): {len(result['channels'])} channels, "
        f"{result['seconds_used']:.0f} s used, {result['seconds_left_out']:.0f} s left out",
        *(f"  {axis}: {_axis_text(result, at)}" for at, axis in enumerate(result["axes"])),
        f"  Eyes: {result['eyes']['verdict']}. {result['eyes']['reason']}",
        *([f"  Muscles: {muscles['verdict']}. {muscles['reason']}"] if muscles else []),
        f"  {result['advice']}",
    ]


def _axis_text(result: Mapping[str, Any], at: int) -> str:
    """A result that was stored earlier lacks the later keys."""

    def value(key: str, form: str = ".2f") -> str:
        return number(result[key][at], form)

    text = f"r = {value('r')}, chance {value('r_chance')}, p = {value('p')}, "
    if result.get("accuracy"):
        text += f"{value('accuracy', '.0%')} right, chance {value('accuracy_chance', '.0%')}"
    else:
        text += f"R² = {value('r_squared')}"
    if shares := result.get("shares"):
        text += f" ({listing(f'{share[at]:.0%} {name}' for name, share in shares.items())})"
    return f"{text}. Control: {result['control'][at]}" if "control" in result else text


def summary_lines(summary: Mapping[str, Any]) -> list[str]:
    lines = caveats(summary["origin"])
    if summary["calibration"]:
        if not summary["calibration_is_own"]:
            subject = summary["calibration"].get("subject")
            whose = f', on the subject "{subject}"' if subject else ""
            lines.append(f"The decoder was loaded. This calibration was made elsewhere{whose}.")
        lines += calibration_lines(summary["calibration"])
    if summary["n_scored"]:
        low, high = summary["hit_rate_interval"]
        lines += [
            f"Targets: {summary['n_hits']} hits in {summary['n_scored']} scored trials "
            f"({summary['n_void']} void)",
            f"  Hit rate {summary['hit_rate']:.0%} (95% interval {low:.0%} to {high:.0%}), "
            f"chance {number(summary['hit_rate_chance'], '.0%')}, p = {summary['hit_rate_p']:.3f}; "
            f"{beside_hit_rate(summary)}",
            f"  Hits a minute {summary['hits_per_minute']:.1f}, "
            f"chance {summary['hits_per_minute_chance']:.1f}, "
            f"p = {summary['hits_per_minute_p']:.3f}",
        ]
    for name, task in summary["tasks"].items():
        if task["n_scored"] and (name != summary["task"] or task["score"] != task["hit_rate"]):
            lines.append(
                f"  {task['score_name']} in {name}: {task['score']:.0%}, "
                f"chance {number(task['score_chance'], '.0%')}, p = {task['score_p']:.3f}"
            )
    if summary["movement_time"] is not None:
        lines.append(f"  Movement time {summary['movement_time']:.2f} s")
    for what in ("eyes", "muscles"):
        if (audit := summary.get(f"targets_{what}")) and audit["verdict"] != "clean":
            lines.append(
                f"  {what.title()} in the runs: {audit['reason']} {audit['advice']}".rstrip()
            )
    lines += _what_is_counted(summary)
    if (scale := summary["workspace_scale"] or 1) < TRUE_ENOUGH:
        lines.append(
            f"The workspace was shown at {scale:.0%} of its size: {summary['workspace_cm']:.1f} cm."
        )
    if summary["seconds_unseen"] >= 0.1:
        lines.append(f"The subject could not see the task for {summary['seconds_unseen']:.1f} s.")
    estimate = " (an estimate)" if summary["samples_lost_is_estimate"] else ""
    lines.append(f"Samples lost: {summary['samples_lost']}{estimate}")
    lines.append(f"Recording: {summary['folder']}")
    if not (summary["complete"] or summary["rehearsal"]):
        folder = summary["folder"]
        lines.append(f'The run is not complete. Continue it with: bci resume "{folder}"')
    return lines


def _what_is_counted(summary: Mapping[str, Any]) -> list[str]:
    """Said only where there is more than one go at a run, or more than one decoder."""
    goes, lines = summary["goes"], []
    if summary["n_superseded"] or any(go["go"] > 1 for go in goes):
        lines.append(
            f"  The figures count {summary['counts']}. Trials of other goes: "
            f"{summary['n_superseded']}, all in trials.tsv."
        )
    files = dict.fromkeys(file for go in goes if go["counted"] for file in go["decoders"])
    if files and list(files) != [summary["decoder"]]:
        lines.append(f"  They were steered with {listing(files)}.")
    return lines
