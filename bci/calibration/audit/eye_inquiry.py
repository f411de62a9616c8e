"""How much of the decoder's way is left once the part of one set of eye channels is taken out?"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from bci.arrays import Bools, Floats, centred_unit
from bci.calibration.audit.evidence import (
    SOME_RESULT,
    SURE,
    Evidence,
    Following,
    gaze_features,
    slow_change,
    with_lags,
)
from bci.calibration.audit.eye_block import ADVISED_SECONDS, held_out_steps
from bci.calibration.audit.eye_leak import (
    EyePart,
    Leak,
    eye_part,
    saccade_leak,
    slow_leak,
    task_leak,
)
from bci.calibration.audit.eye_movements import EyeMovements
from bci.calibration.audit.eye_patterns import TaskPatterns
from bci.calibration.audit.verdict import Finding
from bci.clock import steps
from bci.decoding.observation import Observation

MOST_SHARE = 0.5
"""Of the way. The eyes explain a result where they make more."""
MOST_SLOW_SHARE = 0.3
"""The same by regression, which a noisy EOG would bring down."""
_SURELY_MOST = 0.8
_LEAST_SURE_SHARE = 0.3
_WATCHING_R = 0.3
_LONGEST_BLOCK_SECONDS = 600
WITH_A_BLOCK = (
    f"To take the eyes out, calibrate with an eye block (eyes.seconds={ADVISED_SECONDS})."
)


@dataclass(frozen=True)
class _Estimate:
    """The eyes' part by one measurement of their leak, and what it shows for each measure."""

    part: EyePart
    measured: Bools
    clears: Bools
    convicts: Bools


@dataclass(frozen=True, eq=False)
class EyeInquiry:
    """Each estimate runs the decoder several times, so it is made only once a measure needs it."""

    evidence: Evidence
    eyes: EyeMovements
    block: Observation | None
    patterns: TaskPatterns

    def findings(self) -> list[Finding]:
        return [self._finding(measure) for measure in range(self.evidence.measures)]

    @cached_property
    def misses_eyes(self) -> Bools:
        are_left = self.patterns.are_left_by(self.eyes, self._slow_leak.matrix)
        return are_left | self.patterns.outdo(self._following)

    def sees_more_than(self, other: "EyeInquiry") -> bool:
        """Its channels follow the task where the other's hardly do, and the result needs them."""
        is_ahead = self._following.outdoes(other._following)
        return bool(is_ahead.any() and (self._slow.share[is_ahead] > MOST_SLOW_SHARE).any())

    def _finding(self, at: int) -> Finding:
        slow = self._slow
        share = float(slow.share[at])
        has_result = bool(self.evidence.total.t[at] > SOME_RESULT)
        moves = slow.way.t[at] > SOME_RESULT and not share < MOST_SLOW_SHARE
        if self.evidence.steered and not has_result and slow.movement[at] > MOST_SHARE:
            # The gaze follows the cursor too, so only saccades show which moves which.
            part = own.part if (own := self._own) and own.measured[at] else slow
            if part.movement[at] > MOST_SHARE and not (part is slow and self.evidence.corrected):
                reason = "The eyes make most of the cursor's movement in {where}."
                return Finding("suspect", reason, self._advice(at, False), share)
            moves = True
        if not (self._follows[at] or moves):
            return Finding("clean", "The eyes do not go with the task in {where}.", share=share)
        if not has_result:
            reason = "The eyes go with the task in {where}, and the decoder too little to judge."
            is_short = self.block is not None and self.block.seconds < ADVISED_SECONDS - 1
            advice = self._advice(at, False) if is_short else ""
            return Finding("unknown", reason, advice, share, counts=False)
        if self._rivals[at]:
            share = max(share, float(self._by_task.share[at]))
        seen = self.evidence.by_measure(~self.misses_eyes)[at]
        is_small = share < MOST_SLOW_SHARE and slow.movement[at] < MOST_SLOW_SHARE
        if is_small and slow.rest.t[at] > SURE and seen:
            reason = "The result in {where} holds up without all that goes with the eyes."
            return Finding("clean", reason, share=share)
        return self._by_saccades(at, share)

    def _by_saccades(self, at: int, slow_share: float) -> Finding:
        own = self._own
        if own and own.convicts[at] and (other := self._own_besides_intent) and other.measured[at]:
            is_lower = other.part.share[at] + other.part.margin[at] < _SURELY_MOST
            own = other if is_lower else own
        block = self._from_block
        is_stale = block is not None and bool(self._cap_moved[at])
        known = [each for each in (own, block) if each and each.measured[at]]
        clears = [e for e in known if e.clears[at] and not (e is block and is_stale)]
        convicts = [each for each in known if each.convicts[at]]
        best = min(convicts or clears or known, key=lambda e: e.part.margin[at], default=None)
        share = float(best.part.share[at]) if best else slow_share
        if clears and not convicts and not self._by_lids.share[at] > MOST_SHARE:
            reason = "The eyes go with the task in {where}, but the result holds up without them."
            return Finding("clean", reason, share=share)
        advice = self._advice(at, is_stale)
        if not clears and any(self._stands(each, at) for each in convicts):
            reason = "The eyes make most of the decoder's output in {where}."
            return Finding("suspect", reason, advice, share)
        if (
            not self.evidence.corrected
            and not clears
            and share > (MOST_SHARE if best else MOST_SLOW_SHARE)
        ):
            reason = "The eyes go with the task in {where}, and the result falls without them."
            return Finding("suspect", reason, advice, share)
        reason = "The eyes go with the task in {where}, and could make the result."
        if is_stale:
            reason = "The cap may have moved since the eye block, enough to explain {where}."
        elif self.evidence.corrected:
            reason = "What the eye correction leaves could explain the result in {where}."
        return Finding("unknown", reason, advice, share)

    def _stands(self, conviction: _Estimate, at: int) -> bool:
        """After a correction the share is a small remainder over a small result, and often wild."""
        if not self.evidence.corrected:
            return True
        part, block = conviction.part, self._from_block
        is_sure = part.share[at] - part.margin[at] > _LEAST_SURE_SHARE
        # In a run, a brain signal may jump with the eyes at each new target. In the block it can't.
        is_denied = (
            self.evidence.steered
            and block is not None
            and block.measured[at]
            and block.part.share[at] < MOST_SHARE
            and not self._cap_moved[at]
        )
        return bool(is_sure and self._slow.share[at] > MOST_SHARE and not is_denied)

    def _advice(self, at: int, is_stale: bool) -> str:
        if not self.evidence.corrected:
            return WITH_A_BLOCK
        if self.block is None:
            return (
                "The decoder's eye correction is from an earlier visit. Calibrate again with a "
                f"new eye block (eyes.seconds={ADVISED_SECONDS})."
            )
        seconds = self.block.seconds
        needed = max(ADVISED_SECONDS, seconds)
        if is_stale and seconds >= ADVISED_SECONDS:
            return "Make sure that the cap sits firmly, and repeat the eye block and calibration."
        if (block := self._from_block) and block.measured[at] and seconds >= ADVISED_SECONDS / 2:
            # Both what a correction leaves and the error in measuring it fall with the root.
            upper = np.nan_to_num(block.part.share[at] + block.part.margin[at], nan=1)
            needed = max(needed, seconds * 1.5, seconds * (upper / (0.8 * MOST_SHARE)) ** 2)
        elif seconds >= ADVISED_SECONDS:
            needed = 2 * seconds
        total = max(min(30 * math.ceil(needed / 30), _LONGEST_BLOCK_SECONDS), round(seconds) + 30)
        return (
            f"To rule the eyes out, {'seat the cap firmly and ' * is_stale}calibrate again with "
            f"{total - seconds:.0f} s more of the eye block (eyes.seconds={total})."
        )

    @cached_property
    def _following(self) -> Following:
        courses = self.eyes.courses
        held = np.column_stack((courses[:, :2], np.abs(courses[:, 2])))
        return self.evidence.following(gaze_features(courses, held, self.eyes.unusable))

    @cached_property
    def _follows(self) -> Bools:
        follows = (self._following.t > SURE) | self._watches_the_screen
        return np.asarray(follows | ~self.evidence.by_measure(~self.patterns.look_like_eyes))

    @cached_property
    def _watches_the_screen(self) -> bool:
        """In a run, that shows after fewer trials than going with the task does."""
        if not self.evidence.steered:
            return False
        shown = np.hstack((self.evidence.observation.position, self.evidence.intent))
        gaze, screen = (
            centred_unit(slow_change(each, self.eyes.unusable))
            for each in (self.eyes.courses[:, :2], shown)
        )
        return bool(np.abs(gaze.T @ with_lags(screen, range(0, 7, 2))).max() > _WATCHING_R)

    @cached_property
    def _rivals(self) -> Bools:
        """At calibration, the eyes alone do half as well. In a run, honest eyes do that too."""
        as_well = self._following.r > self.evidence.r / 2
        return np.asarray((self._following.t > SURE) & as_well & (not self.evidence.steered))

    @cached_property
    def _by_task(self) -> EyePart:
        # This leak is the slow band's, and would put the EOG's quick noise into the rhythms.
        courses = uniform_filter1d(uniform_filter1d(self.eyes.courses, 12, axis=0), 17, axis=0)
        leak = task_leak(self.eyes, self.evidence.intent)
        return eye_part(self.evidence, courses, leak, np.zeros(self.evidence.measures))

    @cached_property
    def _slow_leak(self) -> Leak:
        return slow_leak(self.eyes)

    @cached_property
    def _slow(self) -> EyePart:
        return self._part(self._slow_leak)

    @cached_property
    def _by_lids(self) -> EyePart:
        """An EOG cannot tell a slow lid from gaze, so here all that it shows counts as the lids."""
        lid_leak = self._slow_leak.matrix[2]
        as_lids = self._slow_leak.matrix[:2, self.eyes.picks] @ lid_leak[self.eyes.picks]
        return self._part(Leak(np.outer([*as_lids, 1], lid_leak)))

    @cached_property
    def _own(self) -> _Estimate | None:
        signals, gaze = self.evidence.observation.signals, self.eyes.courses[:, :2]
        return self._estimate(saccade_leak(signals, gaze, self.eyes.saccades, self._slow_leak))

    @cached_property
    def _own_besides_intent(self) -> _Estimate | None:
        """A new target draws a saccade and a new intent at once, and the brain may show that."""
        signals, gaze = self.evidence.observation.signals, self.eyes.courses[:, :2]
        moments, intent = self.eyes.saccades, self.evidence.intent
        news = intent[moments] - intent[np.maximum(moments - steps(0.5), 0)]
        return self._estimate(saccade_leak(signals, gaze, moments, self._slow_leak, news))

    @cached_property
    def _block_eyes(self) -> EyeMovements | None:
        block, channels = self.block, self.evidence.observation.channels
        if block is None or block.channels != channels or block.seconds < 1:
            return None
        return EyeMovements(block, self.eyes.picks)

    @cached_property
    def _from_block(self) -> _Estimate | None:
        """On the saccades that the correction was not learnt from."""
        if (eyes := self._block_eyes) is None:
            return None
        moments = eyes.saccades
        moments = moments[held_out_steps(len(eyes.courses))[moments]]
        signals = eyes.observation.signals
        gaze = signals[:, eyes.picks] @ self.eyes.to_gaze
        return self._estimate(saccade_leak(signals, gaze, moments, self._slow_leak))

    @cached_property
    def _cap_moved(self) -> Bools:
        assert self._block_eyes is not None
        moved = self.patterns.may_be_a_moved_cap(self.eyes, self._block_eyes)
        return ~self.evidence.by_measure(~moved)

    def _part(self, leak: Leak) -> EyePart:
        return eye_part(self.evidence, self.eyes.courses, leak, np.zeros(self.evidence.measures))

    def _estimate(self, leak: Leak) -> _Estimate | None:
        evidence = self.evidence
        directions = self.patterns.locked(slow_change(self.eyes.courses[:, :2], self.eyes.unusable))
        counts: Floats = np.array([leak.count_along(direction) for direction in directions])
        if not counts.any():
            return None
        measured = evidence.by_measure(counts > 0)
        counts = np.append(counts, counts.sum())[: evidence.measures]
        part = eye_part(evidence, self.eyes.courses, leak, counts)
        complete = evidence.by_measure(~self.patterns.are_left_by(self.eyes, leak.matrix))
        clears = complete & (part.share + part.margin < MOST_SHARE) & (part.rest.t > SURE)
        # A large part against the way also shows that the decoder reads the eyes.
        clears &= (part.movement < MOST_SHARE) & (part.share > -MOST_SHARE)
        convicts = (part.share > MOST_SHARE) & (part.share > part.margin)
        return _Estimate(part, measured, measured & clears, measured & convicts)
