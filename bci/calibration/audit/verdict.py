"""The three verdicts, and what one axis's verdict rests on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from bci.errors import listing

Verdict = Literal["clean", "suspect", "unknown"]


@dataclass(frozen=True)
class Finding:
    """Of one axis."""

    verdict: Verdict
    reason: str
    """A sentence, in which `{where}` stands for the axes that it holds for."""
    advice: str = ""
    share: float = float("nan")
    """Of the decoder's way toward the goal, that the artefact makes."""
    counts: bool = True
    """False where there is no result to explain, so that another axis may decide."""


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=("clean", "unknown", "suspect").index, default="unknown")


def conclude(findings: Sequence[Finding], axes: Sequence[str], *, pooled: bool) -> Finding:
    """One finding for all axes. With `pooled`, a last finding is that of the axes together.

    One suspect axis is always enough. Else the pooled finding decides, or the worst axis.
    """
    named = list(zip(axes, findings, strict=False))
    deciding = [(axis, each) for axis, each in named if each.verdict == "suspect"]
    if pooled and (not deciding or findings[-1].verdict == "suspect"):
        deciding = [(axis, findings[-1]) for axis in axes]
    deciding = deciding or [(axis, each) for axis, each in named if each.counts] or named
    verdict = worst(each.verdict for _, each in deciding)
    by_reason: dict[str, list[str]] = {}
    for axis, each in deciding:
        if each.verdict == verdict:
            by_reason.setdefault(each.reason, []).append(axis)
    reason = " ".join(text.replace("{where}", listing(at)) for text, at in by_reason.items())
    advice = max((each.advice for _, each in deciding if each.verdict == verdict), key=len)
    return Finding(verdict, reason, advice, counts=any(each.counts for _, each in deciding))


def beside_hit_rate(summary: Mapping[str, Any]) -> str:
    """The verdicts on a summary's runs in a few words, such as `eyes: clean, muscles: clean`."""
    words = []
    for what in ("eyes", "muscles"):
        audit = summary.get(f"targets_{what}") or {"verdict": "not audited"}
        hint = " (suspect by the frontal channels)" if audit.get("stand_in") == "suspect" else ""
        words.append(f"{what}: {audit['verdict']}{hint}")
    return ", ".join(words)
