"""Auditing steered runs, by running their decoders again on what they were given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci.arrays import Floats
from bci.calibration.audit.evidence import Evidence
from bci.calibration.audit.eyes import audit_eyes
from bci.calibration.audit.muscles import audit_muscles
from bci.calibration.audit.of_fit import Audit
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Observation
from bci.engine.phases import Phase
from bci.engine.steering import Steering
from bci.tasks.cursor import reach_of


@dataclass(frozen=True)
class Stint:
    """Unbroken steps of one run with one decoder."""

    observation: Observation
    decoder: Decoder
    phase: Phase
    screen: Floats
    """(steps, 4): x, y, target_x, target_y."""
    gains: Floats
    """(steps, 2)."""

    @property
    def intent(self) -> Floats:
        """(steps, 2): toward the target, turned back by the cursor's rotation.

        It is 0 across a wall that the cursor touches, where the output moves nothing.
        """
        setup = self.phase.setup
        is_free = np.abs(self.screen[:, :2]) < reach_of(setup.settings.workspace)
        angle = np.radians(setup.rotation)
        back = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        return np.asarray(self.phase.task.intent(self.screen, setup) * is_free @ back)


def audit_runs(stints: Sequence[Stint], eye_block: Observation | None = None) -> Audit:
    evidence = evidence_of_runs(stints)
    return Audit(audit_eyes(evidence, eye_block), audit_muscles(evidence))


def evidence_of_runs(stints: Sequence[Stint]) -> Evidence:
    first = stints[0].observation
    edges = np.cumsum([len(each.screen) for each in stints])[:-1]
    inputs = [each.decoder.inputs_among(first.channels, "the run") for each in stints]
    axes = tuple(sorted({axis for each in stints for axis in each.phase.setup.axes}))
    columns = ["xy".index(axis) for axis in axes]

    def decode(signals: Floats) -> Floats:
        decoded = [
            Steering(stint.decoder, own).process(part - part[0], stint.observation.bad)
            * stint.gains
            for stint, own, part in zip(stints, inputs, np.split(signals, edges), strict=True)
        ]
        return np.vstack(decoded)[:, columns]

    observation = replace(joined([each.observation for each in stints]), axes=axes)
    intent = np.vstack([each.intent for each in stints])[:, columns]
    corrected = all(each.decoder.eye_projection is not None for each in stints)
    used = sorted({index for own in inputs for index in own})
    return Evidence(observation, intent, used, decode, corrected, steered=True)


def joined(parts: Sequence[Observation]) -> Observation:
    """End to end, each with a start of its own."""
    return replace(
        parts[0],
        signals=np.vstack([each.signals for each in parts]),
        bad=np.vstack([each.bad for each in parts]),
        position=np.vstack([each.position for each in parts]),
        starts=np.concatenate([np.append(True, each.starts[1:]) for each in parts]),
        emg={name: np.concatenate([each.emg[name] for each in parts]) for name in parts[0].emg},
    )
