"""One verdict an axis on what moves the cursor, and what the operator should do about it."""

from dataclasses import dataclass
from typing import Literal

from bci.calibration.audit.of_fit import Audit
from bci.calibration.audit.verdict import Verdict
from bci.decoding.method import DecoderMethod
from bci.errors import listing

Control = Literal["brain", "unproven", "artefact", "chance"]
Action = Literal["go_on", "one_axis", "calibrate_on_cues", "calibrate_again"]


def control_of(above_chance: bool, eyes: Verdict, muscles: Verdict) -> Control:
    if not above_chance:
        return "chance"
    if "suspect" in (eyes, muscles):
        return "artefact"
    return "unproven" if "unknown" in (eyes, muscles) else "brain"


@dataclass(frozen=True)
class Recommendation:
    action: Action
    preset: str
    """The decoder that this person should use, or try next."""
    axes: list[str]
    """Those to steer, or to calibrate."""


@dataclass(frozen=True)
class Judgement:
    """What a fit's chance levels and audits add up to."""

    method: DecoderMethod
    axes: list[str]
    above_chance: list[bool]
    audit: Audit
    fallback: str
    """The preset to turn to where a decoder of a path has read the eyes."""
    on_cues: bool

    @property
    def control(self) -> list[Control]:
        eyes, muscles = self.audit.eyes.by_axis, self.audit.muscles.by_axis
        return list(map(control_of, self.above_chance, eyes, muscles))

    @property
    def recommendation(self) -> Recommendation:
        if working := self._where("brain", "unproven"):
            action: Action = "go_on" if working == self.axes else "one_axis"
            return Recommendation(action, self.method.name, working)
        if self.fallback and self.method.calibrated_on == "path" and self._eyes("suspect"):
            return Recommendation("calibrate_on_cues", self.fallback, self.axes)
        return Recommendation("calibrate_again", self.method.name, self.axes)

    @property
    def advice(self) -> str:
        """It starts with `Go on` exactly where some axis works."""
        chosen, faults = self.recommendation, self._faults()
        match chosen.action:
            case "go_on":
                sentences = [f"Go on: {self._standing(chosen.axes)}."]
            case "one_axis":
                alone = f"Go on with {listing(chosen.axes)} alone: {self._standing(chosen.axes)}."
                sentences = [alone, f"{faults[0].upper()}{faults[1:]}."]
            case "calibrate_on_cues":
                how = "on these cues" if self.on_cues else "on cues"
                sentences = [f"Calibrate again, {how} with the preset {chosen.preset}: {faults}."]
            case "calibrate_again":
                sentences = [f"Calibrate again: {faults}."]
        if self._eyes("suspect", "unknown") and (remedy := self.audit.eyes.advice):
            keeping = chosen.action == "calibrate_on_cues"
            sentences += [f"Or keep {self.method.name}."] * keeping + [remedy]
        if self._muscles("suspect", "unknown") and (remedy := self.audit.muscles.advice):
            sentences.append(remedy)
        return " ".join(sentences)

    def _faults(self) -> str:
        faults = []
        if at_chance := self._where("chance"):
            faults.append(f"the score is no better than chance for {listing(at_chance)}")
        if eyes := self._eyes("suspect"):
            by = "by the frontal channels, " if self.audit.eyes.stand_in else ""
            faults.append(f"{by}the eyes may be what is decoded in {listing(eyes)}")
        if muscles := self._muscles("suspect"):
            faults.append(f"muscles may be what is decoded in {listing(muscles)}")
        return ", and ".join(faults)

    def _standing(self, working: list[str]) -> str:
        unknown = {"the eyes": self._eyes("unknown"), "muscles": self._muscles("unknown")}
        if doubts := [cause for cause, axes in unknown.items() if set(axes) & set(working)]:
            return f"the score is above chance, though {listing(doubts)} cannot be ruled out"
        return "the score is above chance, and neither eyes nor muscles explain it"

    def _where(self, *kinds: Control) -> list[str]:
        return [axis for axis, each in zip(self.axes, self.control, strict=True) if each in kinds]

    def _eyes(self, *verdicts: Verdict) -> list[str]:
        return self._above_chance_with(self.audit.eyes.by_axis, verdicts)

    def _muscles(self, *verdicts: Verdict) -> list[str]:
        return self._above_chance_with(self.audit.muscles.by_axis, verdicts)

    def _above_chance_with(
        self, found: tuple[Verdict, ...], verdicts: tuple[Verdict, ...]
    ) -> list[str]:
        each_axis = zip(self.axes, self.above_chance, found, strict=True)
        return [axis for axis, above, verdict in each_axis if above and verdict in verdicts]
