"""A fit on a visit's own calibration, the same while it runs and afterwards."""

from collections.abc import Sequence
from dataclasses import replace

from bci.channels import find_channel, unpadded
from bci.decoding.decoder import Decoder
from bci.engine.collector import Collected, Collector
from bci.errors import InputError, listing
from bci.recording.recording import Recording
from bci.replay.extra_eog import calibrate_collected
from bci.replay.other_channels import channels_in_force, with_channels
from bci.replay.replay import engine_for, replay
from bci.settings import Settings


def fit_in_visit(
    calibration: Collected,
    eyes: Collected | None,
    recording: Recording,
    settings: Settings,
    dropped: Sequence[str],
) -> Decoder:
    """Without the channels that the operator `dropped`. Its result says whose EEG it was."""
    excluding = settings.decoder.model_copy(
        update={"exclude": (*settings.decoder.exclude, *dropped)}
    )
    decoder = calibrate_collected(
        calibration, eyes, recording, settings.model_copy(update={"decoder": excluding})
    )
    result = {
        **decoder.calibration,
        "subject": recording.settings.subject,
        "origin": recording.info.origin,
    }
    if dropped:
        names = listing(map(unpadded, dropped))
        warning = f"The fit leaves out {names}, which the operator dropped."
        result["warnings"] = [*result["warnings"], warning]
    return replace(decoder, calibration=result)


def calibrate_again(recording: Recording, settings: Settings) -> Decoder:
    """A fit on the recording's last calibration, with these settings' decoder and channels.

    A channel that the operator dropped stays out, unless a new list of channels names it.
    """
    engine = engine_for(recording)
    collector = Collector(engine)
    last = max((span.entry for span in recording.spans if span.phase.is_calibration), default=-1)
    for outputs in replay(recording, engine):
        collector.add(outputs)
        if engine.progress.entry > last:
            break
    calibration, eyes = collector.calibration(), collector.eye_block()
    if calibration is None:
        raise InputError(
            f"{recording.folder} has no calibration to fit. Choose a recording that has one."
        )
    channels = channels_in_force(recording, settings.channels)
    settings = settings.model_copy(update={"channels": channels})
    if channels != recording.settings.channels:
        phases = [each for each in (calibration, eyes) if each]
        calibration, *blocks = with_channels(phases, recording, settings)
        eyes = blocks[0] if blocks else None
    named = settings.decoder.channels
    asked_for = () if named == recording.settings.decoder.channels else named
    dropped = [name for name in recording.dropped if find_channel(name, asked_for) is None]
    dropped = [channels.map.get(name, name) for name in dropped]
    present = calibration.observation.channels
    dropped = [name for name in dropped if find_channel(name, present) is not None]
    return fit_in_visit(calibration, eyes, recording, settings, dropped)
