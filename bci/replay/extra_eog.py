"""Calibrating on a run's steps, joined by any EMG, and any EOG that came in a stream of its own."""

from bci.calibration.calibration import calibrate
from bci.decoding.decoder import Decoder
from bci.engine.collector import Collected
from bci.recording.recording import Recording
from bci.recording.side_channels import with_side_channels
from bci.settings import Settings


def calibrate_collected(
    calibration: Collected, eyes: Collected | None, recording: Recording, settings: Settings
) -> Decoder:
    eye_block = with_side_channels(eyes.observation, eyes.steps, recording) if eyes else None
    observation = with_side_channels(calibration.observation, calibration.steps, recording)
    return calibrate(observation, settings, eye_block)
