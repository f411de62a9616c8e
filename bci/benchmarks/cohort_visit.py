"""One simulated subject's visit, through the real engine but with no recording."""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from bci.arrays import Floats
from bci.benchmarks.cohort import with_strength_for
from bci.calibration.calibration import decoder_from, select
from bci.calibration.gains import suggest_gains
from bci.calibration.hit_chance import Drive, chance_hit_rate
from bci.calibration.scoring import score
from bci.clock import STEP_RATE, steps
from bci.decoding.decoder import Decoder
from bci.decoding.rest import wander
from bci.dsp.conditioner import Conditioner
from bci.engine.collector import Collector
from bci.engine.commands import Command, SetDecoder, SetGains
from bci.engine.events import Event, Steps, StepsOrEvent
from bci.engine.phases import Phase
from bci.jsontext import plain
from bci.live.calibration_path import calibration_path
from bci.live.drivers import AutoAdvance
from bci.live.fitting import Failure, Fitter
from bci.live.state import RunState
from bci.recording.summary import score_trials
from bci.settings import Settings
from bci.settings.decoder import DecoderSettings
from bci.settings.protocol import MAX_GAIN
from bci.simulation.behaviour import INTENT, Behaviour
from bci.simulation.source import longest_block
from bci.simulation.subject import SimulatedSubject
from bci.tasks.cursor import reach_of
from bci.tasks.paths import generate_path

_SETTLING_STEPS = steps(15.0)
_MINUTE = steps(60.0)
_RESTING_MINUTES = 5
_LONGEST_LAG_STEPS = steps(1.5)
_OPEN_PATH_STEPS = steps(120.0)
_LEAD_SECONDS = 0.3
"""A subject heads for a near target at the speed that would reach it in this time."""
_TREMBLE_HZ = 2.0
_GAINS_TRIED = 2
"""The highest that chance allows. Lower ones are only slower."""


@dataclass
class _Visit:
    """A copy goes on by itself, with the same noise to come."""

    subject: SimulatedSubject
    state: RunState
    runs: dict[int, list[Steps]] = field(default_factory=lambda: defaultdict(list))

    def play(self, until: Callable[[Phase], bool], fitter: Fitter | None = None) -> None:
        engine = self.state.engine
        driver = AutoAdvance(engine.settings.check.seconds)
        block = longest_block(engine.settings.simulation.reaction_seconds, engine.info.sfreq)
        while not until(engine.progress.phase):
            entry = engine.progress.entry
            for command in driver.due(engine):
                self.apply(command)
            self._absorb(engine.process(self.subject.generate(block)))
            if fitter and engine.progress.entry != entry:
                fitter.phase_changed()
                for result in fitter.finished(block=True):
                    if isinstance(result, Failure):
                        raise result.error
                    if isinstance(result, SetDecoder):
                        self.apply(result)

    def apply(self, command: Command) -> None:
        self._absorb(self.state.engine.apply(command))

    def _absorb(self, outputs: Sequence[StepsOrEvent]) -> None:
        self.state.absorb(outputs)
        for output in outputs:
            if not isinstance(output, Event):
                self.subject.watch(output.screen, output.activity)
                if output.running and output.phase.is_scored:
                    self.runs[output.phase.run].append(output)


def run_subject(
    settings: Settings,
    wanted_r: float | None,
    presets: Sequence[DecoderSettings],
    gains: Sequence[float],
    wanted_wander: float | None = None,
) -> dict[str, Any]:
    """Every preset gets the same calibration, and then the same noise and targets.

    With `wanted_wander` in cm, each axis gets the gain that gives it at rest, and not `gains`.
    """
    with threadpool_limits(1), TemporaryDirectory() as folder:
        start = time.process_time()
        if wanted_r is not None:
            settings = with_strength_for(settings, wanted_r)
        subject = SimulatedSubject(settings.simulation, settings.seed)
        state = RunState.fresh(Path(folder), settings, subject.info, calibration_path(settings))
        visit = _Visit(subject, state)
        visit.play(until=lambda phase: phase.is_fit)
        results = {each.preset: _try_preset(visit, each, gains, wanted_wander) for each in presets}
        steered = sum(result.pop("seconds") for result in results.values())
        traits = {"coding", "sources", "strength", "reaction_seconds", "gaze", "change"}
        return {
            "seed": settings.seed,
            **settings.simulation.model_dump(include=traits),
            "signal_r": wanted_r,
            "presets": results,
            "simulated_seconds": state.engine.step / STEP_RATE + steered,
            "cpu_seconds": time.process_time() - start,
        }


def _try_preset(
    calibrated: _Visit, choice: DecoderSettings, gains: Sequence[float], wanted_wander: float | None
) -> dict[str, Any]:
    engine = calibrated.state.engine
    settings = engine.settings.model_copy(update={"decoder": choice})
    decoder = _calibrate(calibrated.state.collector, settings)
    resting = _at_rest(calibrated, decoder)
    if wanted_wander:
        candidates = [tuple(wanted_wander / np.maximum(wander(resting), wanted_wander / MAX_GAIN))]
    elif settings.gains.auto:
        candidates = [tuple(decoder.calibration["suggested_gains"])]
    else:
        candidates = _allowed(gains, resting, settings)
    visits = [_steer(calibrated, decoder, each) for each in candidates]
    best = max(visits, key=lambda visit: sum(bool(trial.hit) for trial in visit.state.trials))
    chosen, last_decoder = best.state.engine.gains, best.state.engine.decoder
    assert last_decoder is not None
    if settings.targets.refit:
        resting = _at_rest(best, last_decoder)
    drives = [np.vstack([each.velocity for each in run]) * chosen for run in best.runs.values()]
    trials, phases = best.state.trials, [run[0].phase for run in best.runs.values()]
    played = [each for run in best.runs.values() for each in run]
    screen = np.vstack([each.screen for each in played])
    velocity = np.vstack([each.velocity for each in played])
    return {
        **decoder.calibration,
        "gains": chosen,
        "resting_chance": chance_hit_rate(resting * chosen, settings),
        **score_trials(trials, list(map(Drive, drives, phases)), settings.seed),
        "hits_per_minute_by_run": [
            sum(bool(trial.hit) for trial in trials if trial.run == run) * _MINUTE / len(drive)
            for run, drive in zip(best.runs, drives, strict=True)
        ],
        "lag": _lag(settings, screen, velocity),
        "open_lag": _open_lag(calibrated, decoder),
        "wall_share": _wall_share(resting, settings),
        "wall_share_at_gains": _wall_share(resting * chosen, settings),
        "wander": float(wander(resting * chosen).mean()),
        "tremble": _tremble(resting * chosen),
        "tremble_steering": _tremble(np.vstack(drives)),
        "seconds": sum(each.state.engine.step - engine.step for each in visits) / STEP_RATE,
    }


def _calibrate(collector: Collector, settings: Settings) -> Decoder:
    """A run's decoder, but without the eye audit, which would take longer than the visit."""
    calibration, eyes = collector.calibration(), collector.eye_block()
    assert calibration is not None
    observation = calibration.observation
    selection = select(observation, settings, eyes.observation if eyes else None)
    fit = selection.cross_validated(settings)
    decoder = decoder_from(fit, selection)
    gains = suggest_gains(
        decoder, observation.stretches(selection.parts, selection.picks), settings
    )
    result = {"r": fit.r, "r_chance": score(fit, settings.chance.shifts).r_chance}
    return replace(decoder, calibration=plain(result | {"suggested_gains": gains}))


def _allowed(
    gains: Sequence[float], resting: Floats, settings: Settings
) -> list[tuple[float, ...]]:
    """Where chance allows none, the lowest is tried, and its chance level shows that."""
    ordered, limit = sorted(gains), settings.chance.acceptable_hit_rate
    allowed = [gain for gain in ordered if chance_hit_rate(gain * resting, settings) <= limit]
    return [(gain, gain) for gain in allowed[-_GAINS_TRIED:] or ordered[:1]]


def _at_rest(visit: _Visit, decoder: Decoder) -> Floats:
    """The decoder's output from here on, were the subject to intend nothing."""
    return _unsteered(visit, decoder, np.empty((0, 4)), _RESTING_MINUTES * _MINUTE)


def _open_lag(visit: _Visit, decoder: Decoder) -> float:
    """On a new path, with the steering EEG. No feedback shortens this lag."""
    settings = visit.state.engine.settings
    count = _SETTLING_STEPS + _OPEN_PATH_STEPS
    path = generate_path(count, reach_of(settings.workspace), settings.seed + 1)
    ahead = _LEAD_SECONDS * STEP_RATE * np.gradient(path, axis=0)
    screen = np.hstack((path, path + ahead))
    decoded = _unsteered(visit, decoder, screen, _OPEN_PATH_STEPS)
    return _lag(settings, screen[_SETTLING_STEPS:], decoded)


def _unsteered(visit: _Visit, decoder: Decoder, screen: Floats, count: int) -> Floats:
    """`count` steps of output once the EEG has settled, while the subject sees `screen`."""
    subject, engine = deepcopy(visit.subject), visit.state.engine
    subject.watch(screen, "aim")
    seconds = (_SETTLING_STEPS + count) / STEP_RATE
    eeg = subject.generate(round(seconds * engine.info.sfreq))[:, : len(engine.channels)]
    signals = (
        Conditioner(engine.info.sfreq, engine.types, engine.settings.guard).process(eeg).signals
    )
    return decoder.stage().process(signals[_SETTLING_STEPS:, engine.inputs_of(decoder)])


def _steer(calibrated: _Visit, decoder: Decoder, gains: Sequence[float]) -> _Visit:
    visit = deepcopy(calibrated)
    state = visit.state
    visit.apply(SetDecoder(file=state.decoders.save(decoder), reason="calibrated"))
    visit.apply(SetGains(x=gains[0], y=gains[1]))
    with closing(Fitter(state)) as fitter:
        visit.play(until=lambda phase: phase.is_done, fitter=fitter)
    return visit


def _lag(settings: Settings, screen: Floats, decoded: Floats) -> float:
    """Seconds at which the cross-correlation of intended and decoded velocity peaks."""
    behaviour = Behaviour(settings.simulation, np.random.SeedSequence(0))
    behaviour.watch(screen, "aim")
    intent = behaviour.act(len(decoded))[:, INTENT]
    both = sum(signal.correlate(*axis) for axis in zip(decoded.T, intent.T, strict=True))
    return float(np.asarray(both)[len(intent) - 1 :][:_LONGEST_LAG_STEPS].argmax() / STEP_RATE)


def _tremble(velocity: Floats) -> float:
    """The RMS of the quick part of the cursor's position, in cm."""
    quick = signal.butter(4, _TREMBLE_HZ, "highpass", fs=STEP_RATE, output="sos")
    return float(np.std(signal.sosfilt(quick, np.cumsum(velocity, axis=0) / STEP_RATE, axis=0)))


def _wall_share(velocity: Floats, settings: Settings) -> float:
    """Of the minutes in which this velocity takes the cursor from the centre to a wall."""
    minutes = velocity[: len(velocity) // _MINUTE * _MINUTE].reshape(-1, _MINUTE, 2)
    farthest = np.abs(np.cumsum(minutes, axis=1)).max(axis=(1, 2)) / STEP_RATE
    return float(np.mean(farthest >= reach_of(settings.workspace)))
