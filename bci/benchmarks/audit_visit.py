"""A simulated visit through the engine and the audits, with nothing written to disk."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bci.benchmarks.eye_models import DipoleEyes, Fault
from bci.calibration.audit.eyes import EyeAudit, audit_eyes
from bci.calibration.audit.of_fit import evidence_of_fit
from bci.calibration.audit.of_runs import Stint, evidence_of_runs
from bci.calibration.calibration import decoder_from, select
from bci.calibration.chance import ALPHA
from bci.calibration.gains import suggest_gains
from bci.calibration.hit_chance import Drive
from bci.calibration.scoring import score
from bci.clock import STEP_RATE
from bci.decoding.decoder import Decoder
from bci.electrodes import site_directions
from bci.engine import commands
from bci.engine.collector import Collector
from bci.engine.engine import Engine
from bci.engine.events import Event, Steps, StepsOrEvent
from bci.recording.summary import score_trials
from bci.recording.trials import trials_from
from bci.settings import Settings
from bci.simulation.artefacts import EOG_CHANNELS
from bci.simulation.source import longest_block
from bci.simulation.subject import SimulatedSubject
from bci.tasks.cursor import reach_of
from bci.tasks.paths import generate_path


@dataclass(frozen=True)
class Judged:
    above_chance: bool
    """On any axis, or in the hit rate."""
    audit: Callable[[], EyeAudit]

    @cached_property
    def eyes(self) -> EyeAudit:
        """It costs most, and a result at chance cannot pass for the brain whatever it says."""
        return self.audit()

    @property
    def passes(self) -> bool:
        return self.above_chance and self.eyes.verdict == "clean"


class SubjectWithDipoleEyes(SimulatedSubject):
    def __init__(self, settings: Settings, fault: Fault, smooth: bool) -> None:
        super().__init__(settings.simulation, settings.seed)
        cap = self.info.channels[: self.info.channels.index(EOG_CHANNELS[0])]
        self._dipoles = DipoleEyes(
            site_directions(cap), self.info.sfreq, fault, smooth, settings.seed
        )
        self._eyes = self._dipoles  # type: ignore[assignment]
        self._is_after_the_block = False

    def watch(self, screen: np.ndarray, activity: str) -> None:
        if activity in ("follow", "imagine") and not self._is_after_the_block:
            self._is_after_the_block = True
            self._dipoles.after_the_block()
        super().watch(screen, activity)


class Visit:
    """An eye block, a calibration and one run, as `settings` have them."""

    def __init__(self, settings: Settings, subject: SimulatedSubject) -> None:
        self._settings, self._subject = settings, subject
        length = round(settings.calibration.seconds * STEP_RATE)
        path = generate_path(length, reach_of(settings.workspace), settings.seed)
        self._engine = Engine(settings, subject.info, path, lambda _: self.decoder)
        self._collector = Collector(self._engine, lambda phase: phase.shows_cursor)
        self.decoder: Decoder

    def calibrate(self) -> Judged:
        engine, settings = self._engine, self._settings
        engine.apply(commands.Start())
        while not engine.progress.phase.is_fit:
            self._watch_the_script()
        calibration, eyes = self._collector.calibration(), self._collector.eye_block()
        assert calibration is not None
        observation, self._block = calibration.observation, eyes.observation if eyes else None
        chosen = select(observation, settings, self._block)
        fit = chosen.cross_validated(settings)
        self.decoder = decoder_from(fit, chosen)
        inputs = observation.stretches(chosen.parts, chosen.picks)
        self._gains = suggest_gains(self.decoder, inputs, settings)
        decoded = score(fit, settings.chance.shifts)

        def audit() -> EyeAudit:
            parts, projection = chosen.parts, chosen.eye_projection
            evidence = evidence_of_fit(fit, observation, parts, chosen.picks, projection)
            return audit_eyes(evidence, self._block)

        return Judged(any(decoded.above_chance), audit)

    def run(self) -> Judged:
        engine, subject, settings = self._engine, self._subject, self._settings
        outputs = engine.apply(commands.SetDecoder(file="decoder.npz", reason="calibrated"))
        engine.apply(commands.SetGains(x=self._gains[0], y=self._gains[1]))
        outputs += engine.apply(commands.Start())
        phase = engine.progress.phase
        size = longest_block(settings.simulation.reaction_seconds, subject.info.sfreq)
        while engine.progress.phase is phase:
            outputs += (new := self._process(size))
            for steps in new:
                if isinstance(steps, Steps):
                    subject.watch(steps.screen, steps.activity)
        run = self._collector.run(phase.run)
        assert run is not None
        gains = np.tile(self._gains, (len(run.screen), 1))
        evidence = evidence_of_runs(
            [Stint(run.observation, self.decoder, phase, run.screen, gains)]
        )
        markers = [each.marker for each in outputs if isinstance(each, Event)]
        trials = trials_from(markers, engine.progress.plan, subject.info.sfreq, engine.step)
        steered = [each for each in outputs if isinstance(each, Steps) and each.phase is phase]
        drive = Drive(np.vstack([each.velocity for each in steered]) * self._gains, phase)
        result = score_trials(trials, [drive], settings.seed)
        above = min(result["hit_rate_p"], result["hits_per_minute_p"]) <= ALPHA
        return Judged(above, lambda: audit_eyes(evidence, self._block))

    def _watch_the_script(self) -> None:
        """The subject steers nothing yet, so the whole phase can be one block."""
        self._engine.apply(commands.Start())
        progress = self._engine.progress
        script, screens = deepcopy(progress.task), []
        for _ in range(progress.steps_left or 0):
            script.advance(0, 0)
            screens.append(script.screen)
        self._subject.watch(np.array(screens), script.activity)
        self._process(int(np.ceil(len(screens) * self._subject.info.sfreq / STEP_RATE)))

    def _process(self, samples: int) -> list[StepsOrEvent]:
        outputs = self._engine.process(self._subject.generate(samples))
        self._collector.add(outputs)
        return outputs
