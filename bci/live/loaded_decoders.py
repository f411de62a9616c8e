"""A decoder from elsewhere: whose it is, and what speaks against using it in this visit."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bci.channels import channel_keys, find_channel, guess_type, unpadded
from bci.decoding.decoder import Decoder
from bci.engine.engine import Engine
from bci.errors import InputError, listing
from bci.recording.history import is_another_subject
from bci.recording.last_decoder import load_decoder
from bci.recording.recording import Recording
from bci.settings import Settings


def load_for_visit(path: Path) -> Decoder:
    """An older file does not say whose it is, but the recording in which it was fitted does."""
    decoder = load_decoder(path)
    if "subject" not in decoder.calibration:
        with suppress(InputError):
            recording = Recording(path if path.is_dir() else path.parent)
            file = None if path.is_dir() else path.name
            if recording.was_fitted_here(file):
                whose = {"subject": recording.settings.subject, "origin": recording.info.origin}
                return replace(decoder, calibration={**decoder.calibration, **whose})
    return decoder


def with_channels_of(decoder: Decoder, settings: Settings) -> Settings:
    """With the decoder's reference, and with its inputs as EEG though their labels suggest not."""
    given = settings.channels
    unlikely = [name for name in decoder.model_channels if guess_type(name) in ("misc", "stim")]
    electrodes = decoder.reference.electrodes if decoder.reference else ()
    changes = {
        "eeg": tuple(dict.fromkeys([*given.eeg, *unlikely])),
        "reference": given.reference or electrodes,
    }
    return settings.model_copy(update={"channels": given.model_copy(update=changes)})


def warnings_on_loading(decoder: Decoder, engine: Engine, dropped: Sequence[str]) -> Iterator[str]:
    subject, origin = decoder.calibration.get("subject"), decoder.calibration.get("origin")
    if is_another_subject(subject, engine.settings.subject):
        yield (
            f'The decoder was calibrated on the subject "{subject}", and this visit is of '
            f'"{engine.settings.subject}". Load this subject\'s own, or calibrate.'
        )
    if origin in ("simulated", "synthetic") and engine.info.origin == "live":
        yield f"The decoder was calibrated on {origin} signals, and not on a person."
    own, ours = (
        sorted(channel_keys(each.electrodes)) if each else []
        for each in (decoder.reference, engine.reference)
    )
    if own != ours:
        yield "The decoder was fitted with another channels.reference than that of this visit."
    if used := [name for name in dropped if find_channel(name, decoder.channels) is not None]:
        yield f"The decoder uses {listing(map(unpadded, used))}, which you had dropped."
