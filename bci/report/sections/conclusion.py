"""The first screen of one recording's report: four questions, and the figures behind them."""

from collections.abc import Iterator, Mapping
from typing import Any

from bci.calibration.audit.verdict import beside_hit_rate
from bci.calibration.chance import ALPHA
from bci.errors import listing
from bci.report.document import Answer, Block, Table, shown
from bci.report.findings import Findings
from bci.report.sections.measures import CHANCE_NOTE, hit_measures, r_measures

_CAUSES = {"eyes": "the eyes", "muscles": "muscles"}
_NOBODY_STEERS = ("file", "synthetic")
_CONTROL = {
    "brain": "the brain",
    "unproven": "above chance, but unproven",
    "artefact": "eyes or muscles",
    "chance": "nothing beyond chance",
}


def conclusion(findings: Findings) -> Iterator[Block]:
    yield Answer("Did this person have control?", had_control(findings.summary))
    yield Answer("By what?", " ".join(_by_what(findings)))
    yield Answer("How well, against chance?", " ".join(_how_well(findings)))
    yield Answer("What to do next time?", next_time(findings.summary))
    if measures := [*r_measures(findings), *hit_measures(findings)]:
        rows = [
            {
                "Measure": m.name,
                "Result": m.value,
                "Chance": m.chance,
                "p": m.p,
                "Published": m.published,
            }
            for m in measures
        ]
        forms = [dict.fromkeys(("Result", "Chance", "Published"), m.form) for m in measures]
        yield Table("results", CHANCE_NOTE, rows, {"p": ".3f"}, row_formats=forms)


def had_control(summary: Mapping[str, Any]) -> str:
    """Only runs that beat chance, with eyes and muscles ruled out in them, give a yes."""
    if not summary["n_scored"]:
        return "Not tested. No trial was scored."
    if summary["origin"] in _NOBODY_STEERS:
        return "Not tested. Nobody steered this cursor."
    if not _beat_chance(summary):
        return "No. The runs did not beat chance."
    if suspects := _causes(summary, "suspect"):
        return f"Not shown. The runs beat chance, but {listing(suspects)} may have done it."
    if doubts := _causes(summary, "unknown"):
        return f"Perhaps. The runs beat chance, but {listing(doubts)} cannot be ruled out."
    return "Yes. The runs beat chance, and neither eyes nor muscles explain them."


def next_time(summary: Mapping[str, Any]) -> str:
    calibration = summary["calibration"] if summary["calibration_is_own"] else None
    advice = calibration["advice"] if calibration else ""
    is_tested = summary["n_scored"] and summary["origin"] not in _NOBODY_STEERS
    if advice and not (advice.startswith("Go on") and is_tested):
        return str(advice)
    if not is_tested:
        return "Run a calibration and at least one scored run, with a person."
    if not _beat_chance(summary):
        if not calibration:
            return "Calibrate afresh, since the earlier decoder did not work today."
        return "The calibration worked, so give more practice and longer runs, and check the gains."
    doubtful = (audit for what in _CAUSES if (audit := _run_audit(summary, what)))
    if remedies := [each["advice"] for each in doubtful if each["verdict"] != "clean"]:
        return " ".join(dict.fromkeys(remedies)).strip() or "Record longer runs, with an EOG."
    if calibration and not advice.startswith("Go on:"):
        return str(advice)
    if suspects := _causes(summary, "suspect"):
        return f"Calibrate afresh, since {listing(suspects)} may be what this decoder reads."
    return "Start the next visit from this decoder and these gains."


def phases_with_muscle(findings: Findings) -> list[str]:
    return [
        title.lower()
        for title, each in findings.muscles.items()
        if not isinstance(each, str) and (each.p <= ALPHA).any()
    ]


def _beat_chance(summary: Mapping[str, Any]) -> bool:
    return summary["score_p"] is not None and bool(summary["score_p"] <= ALPHA)


def _run_audit(summary: Mapping[str, Any], what: str) -> Mapping[str, Any]:
    return summary.get(f"targets_{what}") or {"verdict": "unknown", "advice": ""}


def _causes(summary: Mapping[str, Any], verdict: str) -> list[str]:
    """With that verdict in the runs. One that was suspect in the decoder's fit stays suspect."""
    found = []
    for what, words in _CAUSES.items():
        audits = [_run_audit(summary, what)]
        if verdict == "suspect":
            audits.append((summary["calibration"] or {}).get(what) or {})
        if any(verdict in (each.get("verdict"), each.get("stand_in")) for each in audits):
            found.append(words)
    return found


def _by_what(findings: Findings) -> Iterator[str]:
    summary, calibration = findings.summary, findings.calibration
    if not summary["decoder"]:
        yield "There was no decoder."
        return
    decoder = summary["decoders"][summary["decoder"]]
    yield f"The {decoder['preset']} decoder ran on {len(decoder['channels'])} channels."
    if calibration is None:
        yield "It was calibrated in another recording."
    elif control := calibration.get("control"):
        by_axis = zip(calibration["axes"], control, strict=True)
        read = listing(f"{_CONTROL[verdict]} in {axis}" for axis, verdict in by_axis)
        yield f"What it read in the calibration: {read}."
    else:
        yield f"Eyes in the calibration: {calibration['eyes']['verdict']}."
    if summary["n_scored"]:
        yield f"In the runs, {beside_hit_rate(summary)}."
    if active := phases_with_muscle(findings):
        yield f"The EMG followed the cursor in the {listing(active)}, so the arm may have moved."


def _how_well(findings: Findings) -> Iterator[str]:
    summary, fitted = findings.summary, r_measures(findings)
    if not fitted and not summary["n_scored"]:
        yield "There is no result: this recording has no fitted calibration and no scored trial."
    if summary["n_scored"] and summary["score"] == summary["hit_rate"]:
        low, high = summary["hit_rate_interval"]
        yield (
            f"{summary['n_hits']} of {summary['n_scored']} targets were hit, which is "
            f"{summary['hit_rate']:.0%} (95% interval {low:.0%} to {high:.0%})."
        )
    elif summary["n_scored"]:
        yield f"{summary['score_name']} was {summary['score']:.0%} in {summary['n_scored']} trials."
    if summary["n_scored"]:
        chance, p = shown(summary["score_chance"], ".0%"), shown(summary["score_p"], ".3f")
        yield f"Chance at the same gains is {chance} (p = {p})."
    if fitted and findings.calibration:
        by_axis = zip(findings.calibration["axes"], fitted, strict=True)
        above = [axis for axis, each in by_axis if each.is_above_chance]
        how = "on both axes" if len(above) == 2 else f"in {listing(above)}"
        yield f"Decoding was above chance {how}." if above else "Decoding did not beat chance."
