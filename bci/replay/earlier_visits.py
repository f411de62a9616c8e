"""The calibrations of a subject's earlier visits, to top a decoder up with today's."""

from collections.abc import Iterable
from dataclasses import replace

from bci.calibration.joining import joined
from bci.clock import STEP_RATE
from bci.decoding.cues import directions_of
from bci.decoding.observation import Observation
from bci.engine.collector import Collected, Collector
from bci.engine.markers import Marker
from bci.errors import InputError
from bci.recording.recording import Recording
from bci.recording.side_channels import with_side_channels
from bci.replay.replay import engine_for, replay
from bci.settings import Settings


def choice_after_recheck(markers: Iterable[Marker], calibration: Collected | None) -> str | None:
    """`keep`, `top_up` or `afresh`, where an earlier decoder was checked on this calibration."""
    choices = {
        marker.details["calibration_step"]: str(marker.details["choice"])
        for marker in markers
        if marker.kind == "after_recheck"
    }
    return choices.get(int(calibration.steps[0])) if calibration else None


def last_calibration(recording: Recording) -> tuple[Collected | None, Collected | None]:
    """A recording's last calibration and its eye block, by replay."""
    engine = engine_for(recording)
    collector = Collector(engine)
    last = max((span.entry for span in recording.spans if span.phase.is_calibration), default=-1)
    for outputs in replay(recording, engine):
        collector.add(outputs)
        if engine.progress.entry > last:
            break
    return collector.calibration(), collector.eye_block()


def observed(collected: Collected, recording: Recording) -> Observation:
    """With any EMG, and any EOG that came in a stream of its own."""
    return with_side_channels(collected.observation, collected.steps, recording)


def topped_up(
    today: Observation, settings: Settings, wanted_steps: int
) -> tuple[Observation, Observation | None, list[str]]:
    """Today's, after those of the newest visits that make up a whole calibration's length.

    With it come the newest of their eye blocks that is of this cap, and warnings.
    """
    runs, names, warnings = [today], ["today's visit"], []
    eye_block = None
    for folder in settings.calibration.earlier:
        if sum(len(run.signals) for run in runs[1:]) >= wanted_steps:
            break
        try:
            recording = Recording(folder)
            calibration, eyes = last_calibration(recording)
        except InputError as error:
            warnings.append(f"An earlier visit is left out of the fit. {error}")
            continue
        if recording.settings.channels.reference != settings.channels.reference:
            warnings.append(f"{recording.folder.name} is left out: it has another reference.")
        elif calibration and (earlier := _like(today, observed(calibration, recording))):
            runs.append(earlier)
            names.append(recording.folder.name)
            eye_block = eye_block or (observed(eyes, recording) if eyes else None)
    if len(runs) == 1:
        raise InputError(
            "No earlier visit has a calibration like today's to top up. Calibrate again."
        )
    whole, left_out = joined(runs[::-1], names[::-1])
    earlier_seconds = (len(whole.signals) - len(today.signals)) / STEP_RATE
    warnings.append(
        f"The decoder is topped up. It is fitted and scored on {today.seconds:.0f} s of today and "
        f"{earlier_seconds:.0f} s of earlier visits, so its score is not today's alone."
    )
    is_of_this_cap = eye_block is not None and eye_block.channels == whole.channels
    return whole, eye_block if is_of_this_cap else None, [*warnings, *left_out]


def _like(today: Observation, earlier: Observation) -> Observation | None:
    """On today's axes alone. None where it lacks one, or had a path in place of cues."""
    if bool(today.cues) != bool(earlier.cues) or not set(today.axes) <= set(earlier.axes):
        return None
    columns = [earlier.axes.index(axis) for axis in today.axes]
    cues = (
        cue
        for cue in earlier.cues
        if cue.name == "rest" or directions_of([cue.name], today.axes).any()
    )
    return replace(
        earlier, position=earlier.position[:, columns], axes=today.axes, cues=tuple(cues)
    )
