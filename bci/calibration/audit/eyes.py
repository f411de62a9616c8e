"""The eye audit: by the EOG, or by the frontal channels where it is missing or misses the eyes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bci.calibration.audit.evidence import (
    Evidence,
)
from bci.calibration.audit.eye_inquiry import EyeInquiry
from bci.calibration.audit.eye_movements import EyeMovements, working_eog, working_frontal
from bci.calibration.audit.eye_patterns import TaskPatterns
from bci.calibration.audit.verdict import Finding, Verdict, conclude, worst
from bci.channels import unpadded
from bci.decoding.observation import Observation
from bci.errors import listing

ADD_AN_EOG = (
    "To add an EOG, put a pair of electrodes beside the eyes and a pair above and below one eye, "
    "and name those two channels in channels.eog."
)


@dataclass(frozen=True)
class EyeAudit:
    verdict: Verdict
    reason: str
    advice: str
    """What to do where the verdict is not clean."""
    by_axis: tuple[Verdict, ...]
    """Suspect also where only the frontal channels say so."""
    share: tuple[float, ...]
    """Per axis: how much of the decoder's way the eyes make. NaN where it makes none."""
    channels: tuple[str, ...] = ()
    stand_in: Verdict | None = None
    """What frontal EEG channels say, where they take the place of an EOG."""
    corrected: bool = False
    """The decoder has an eye correction."""


def audit_eyes(evidence: Evidence, block: Observation | None = None) -> EyeAudit:
    observation = evidence.observation
    eog, frontal = working_eog(observation), working_frontal(observation)
    patterns = TaskPatterns(evidence)
    if not eog and not frontal:
        reason = (
            "There is no working EOG, and no frontal channel to stand in, so nothing can be known "
            "of the eyes."
        )
        return _audit(evidence, [Finding("unknown", reason, ADD_AN_EOG)] * evidence.measures, [])
    stand_in = EyeInquiry(evidence, EyeMovements(observation, frontal), None, patterns)
    if eog:
        inquiry = EyeInquiry(evidence, EyeMovements(observation, eog), block, patterns)
        findings = inquiry.findings()
        audit = _audit(evidence, findings, eog)
        if len(eog) > 1 and not (
            inquiry.misses_eyes.any() or (frontal and stand_in.sees_more_than(inquiry))
        ):
            return audit
        if audit.verdict == "suspect":
            return replace(audit, by_axis=_none_clean(audit.by_axis))
    if not eog:
        lack, advice = "There is no EOG", ADD_AN_EOG
    elif len(eog) == 1:
        lack, advice = "One EOG channel cannot show both directions of gaze", ADD_AN_EOG
    else:
        lack = "The EEG shows eye movements that the EOG misses"
        advice = "Check the EOG's electrodes, and calibrate again."
    if not frontal:
        return _audit(evidence, [Finding("unknown", f"{lack}.", advice)] * evidence.measures, eog)
    audit = _audit(evidence, stand_in.findings(), frontal)
    reason = stood_in(replace(audit, reason=f"{lack}."), audit.reason)
    return replace(
        audit,
        verdict="unknown",
        reason=reason,
        advice=advice,
        by_axis=_none_clean(audit.by_axis),
        stand_in=audit.verdict,
    )


def stood_in(audit: EyeAudit, finding: str) -> str:
    """The audit's first sentence on why frontal channels stood in, and then what they suggest."""
    return (
        f"{audit.reason.partition('.')[0]}. The frontal channels "
        f"{listing(map(unpadded, audit.channels))} stood in. {finding} They carry the brain's "
        "signal too, so they can neither prove that nor rule the eyes out."
    )


def _none_clean(verdicts: Sequence[Verdict]) -> tuple[Verdict, ...]:
    return tuple(worst((each, "unknown")) for each in verdicts)


def _audit(evidence: Evidence, findings: Sequence[Finding], picks: list[int]) -> EyeAudit:
    axes = evidence.observation.axes
    whole = conclude(findings, axes, pooled=evidence.steered)
    return EyeAudit(
        whole.verdict,
        whole.reason,
        whole.advice,
        tuple(each.verdict for each in findings[: len(axes)]),
        tuple(each.share for each in findings[: len(axes)]),
        tuple(evidence.observation.channels[index] for index in picks),
        corrected=evidence.corrected,
    )
