"""What a reader with no time must take away from one recording."""

from collections.abc import Iterator

from bci.calibration.chance import ALPHA
from bci.errors import listing
from bci.report.document import Block, Table, shown
from bci.report.findings import Findings
from bci.report.sections.measures import CHANCE_NOTE, hit_measures, r_measures


def conclusion(findings: Findings) -> Iterator[Block]:
    yield headline(findings)
    summary = findings.summary
    if summary["n_scored"]:
        low, high = summary["hit_rate_interval"]
        yield (
            f"Targets: {summary['n_hits']} of {summary['n_scored']} were hit, which is "
            f"{summary['hit_rate']:.0%} (95% interval {low:.0%} to {high:.0%}). Chance at the "
            f"same gains is {shown(summary['hit_rate_chance'], '.0%')}."
        )
    if findings.calibration:
        eyes = findings.calibration["eyes"]
        yield f"Eyes: {eyes['verdict']}. {eyes['reason']}"
    elif summary["decoder"]:
        yield "Eyes: not audited here, since the decoder was calibrated in another recording."
    yield f"Muscles: {_muscles(findings)}"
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


def headline(findings: Findings) -> str:
    r, hits = r_measures(findings), hit_measures(findings)[:1]
    if not r and not hits:
        return "There is no result: this recording has no fitted calibration and no scored trial."
    claims = []
    if r:
        above = [axis for axis, each in zip("xy", r, strict=False) if each.is_above_chance]
        how = "on both axes" if len(above) == 2 else f"for {above[0]} only" if above else None
        claims.append(f"decoding was above chance {how}" if how else "decoding did not beat chance")
    if hits:
        how = "was above" if hits[0].is_above_chance else "did not beat"
        claims.append(f"the hit rate {how} chance")
    sentences = [f"{', and '.join(claims).capitalize()}."]
    if any(each.is_above_chance for each in [*r, *hits]):
        sentences.append(_eyes(findings))
        if phases_with_muscle(findings):
            sentences.append("The muscles followed the cursor, so the arm may have moved.")
    return " ".join(sentences)


def phases_with_muscle(findings: Findings) -> list[str]:
    return [
        title.lower()
        for title, each in findings.muscles.items()
        if not isinstance(each, str) and (each.p <= ALPHA).any()
    ]


def _eyes(findings: Findings) -> str:
    eyes = findings.calibration["eyes"] if findings.calibration else {}
    if "suspect" in (eyes.get("verdict"), eyes.get("stand_in")):
        return "The eyes may be what was decoded, so this does not show control by the brain."
    if eyes.get("verdict") == "clean":
        return "The eyes do not explain the calibration."
    return "The eyes cannot be ruled out."


def _muscles(findings: Findings) -> str:
    checked = [
        title.lower() for title, each in findings.muscles.items() if not isinstance(each, str)
    ]
    if active := phases_with_muscle(findings):
        return f"the EMG follows the cursor's velocity in the {listing(active)}."
    if checked:
        return f"the EMG does not follow the cursor's velocity in the {listing(checked)}."
    return f"not checked, for lack of {'usable ' if findings.emg_channels else ''}EMG."
