"""A fit on a visit's own calibration, the same while it runs and afterwards."""

from collections.abc import Sequence
from dataclasses import replace

from bci.calibration.calibration import calibrate
from bci.channels import find_channel, unpadded
from bci.decoding.decoder import Decoder
from bci.engine.collector import Collected
from bci.errors import InputError, listing
from bci.recording.recording import Recording
from bci.replay.earlier_visits import choice_after_recheck, last_calibration, observed, topped_up
from bci.replay.other_channels import channels_in_force, still_to_apply, with_channels
from bci.settings import Settings


def fit_in_visit(
    calibration: Collected,
    eyes: Collected | None,
    recording: Recording,
    settings: Settings,
    dropped: Sequence[str],
    after_recheck: str | None = None,
) -> Decoder:
    """Without the channels that the operator `dropped`. Its result says whose EEG it was.

    A calibration that ended with the check of an earlier decoder is too short to stand alone, so
    the earlier visits' join it.
    """
    excluding = settings.decoder.model_copy(
        update={"exclude": (*settings.decoder.exclude, *dropped)}
    )
    observation = observed(calibration, recording)
    eye_block, warnings = observed(eyes, recording) if eyes else None, list[str]()
    if after_recheck in ("keep", "top_up"):
        length = calibration.phase.setup.steps
        observation, earlier_eyes, warnings = topped_up(observation, settings, length)
        eye_block = eye_block or earlier_eyes
    decoder = calibrate(observation, settings.model_copy(update={"decoder": excluding}), eye_block)
    result = {
        **decoder.calibration,
        "subject": recording.settings.subject,
        "origin": recording.info.origin,
        "warnings": [*warnings, *decoder.calibration["warnings"]],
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
    calibration, eyes = last_calibration(recording)
    if calibration is None:
        raise InputError(
            f"{recording.folder} has no calibration to fit. Choose a recording that has one."
        )
    choice = choice_after_recheck(recording.markers, calibration)
    channels = channels_in_force(recording, settings.channels)
    settings = settings.model_copy(update={"channels": channels})
    if channels != recording.settings.channels:
        phases = [each for each in (calibration, eyes) if each]
        calibration, *blocks = with_channels(phases, recording, settings)
        eyes = blocks[0] if blocks else None
    named = settings.decoder.channels
    asked_for = () if named == recording.settings.decoder.channels else named
    dropped = [name for name in recording.dropped if find_channel(name, asked_for) is None]
    renamed = still_to_apply(recording, channels).map
    dropped = [renamed.get(name, name) for name in dropped]
    present = calibration.observation.channels
    dropped = [name for name in dropped if find_channel(name, present) is not None]
    return fit_in_visit(calibration, eyes, recording, settings, dropped, choice)
