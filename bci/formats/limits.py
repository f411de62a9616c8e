"""How large a file's parts may be. Each limit lies far above real use."""

from bci.errors import InputError

MAX_CHANNELS = 4096
MAX_SFREQ = 100_000.0
MIN_SFREQ = 0.01
MAX_HEADER_BYTES = 32 * 2**20
MAX_TITLE_LINES = 200
MAX_LINE_LENGTH = 2**20
MAX_NAME_LENGTH = 256


def check_channels(count: int, holder: object) -> None:
    if not 1 <= count <= MAX_CHANNELS:
        raise InputError(
            f"{holder} has {count} channels, and bci reads 1 to {MAX_CHANNELS}. "
            "If the file is not damaged, export only the channels that you need."
        )


def check_sfreq(sfreq: float, holder: object) -> None:
    if not MIN_SFREQ <= sfreq <= MAX_SFREQ:
        raise InputError(
            f"{holder} has a sampling rate of {sfreq:g} Hz, and bci reads {MIN_SFREQ:g} to "
            f"{MAX_SFREQ:g} Hz. Correct the rate, or export the recording at another."
        )


def check_recording(n_channels: int, sfreq: float, n_samples: int, holder: object) -> None:
    check_channels(n_channels, holder)
    check_sfreq(sfreq, holder)
    if not n_samples:
        raise InputError(f"{holder} holds no samples. Choose another recording.")


def check_header_size(size: int, holder: object) -> None:
    if size > MAX_HEADER_BYTES:
        raise InputError(
            f"{holder} has a header of {size} bytes, and bci reads up to {MAX_HEADER_BYTES}. "
            "The file is probably damaged: copy or export it again."
        )
