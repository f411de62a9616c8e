"""The most that a source may ask of us. Past these it is refused at once."""

from bci.errors import InputError
from bci.formats.limits import MAX_CHANNELS, MAX_SFREQ

MAX_PACKET_BYTES = 32 * 2**20


def check_size(holder: str, n_channels: int, sfreq: float) -> None:
    if not 1 <= n_channels <= MAX_CHANNELS:
        raise InputError(
            f"{holder} has {n_channels} channels, and bci takes 1 to {MAX_CHANNELS}. "
            "Check its set-up."
        )
    if not 0 < sfreq <= MAX_SFREQ:
        raise InputError(
            f"{holder} has a rate of {sfreq:g} Hz, and bci takes a regular rate of up to "
            f"{MAX_SFREQ:g} Hz. Check its set-up."
        )
