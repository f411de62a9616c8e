"""Opening a decoder by its file, or by the folder of the visit that used it."""

from pathlib import Path

from bci.decoding import storage
from bci.decoding.decoder import Decoder
from bci.errors import InputError


def load_decoder(path: str | Path) -> Decoder:
    """Open a decoder's file, or the decoder that was last in use in a recording's folder.

    Raises `bci.InputError` if it is damaged, or needs a plug-in that is not installed.
    """
    path = Path(path)
    if not (path / "recording.xdf").is_file() or not (path / "config.toml").is_file():
        return storage.load_decoder(path)
    # Imported here, so that a script which opens one file does not wait for the engine.
    from bci.recording.recording import Recording

    recording = Recording(path)
    if not recording.decoder_changes:
        raise InputError(
            f"The visit in {path} ended before it had a decoder. Choose another visit or a "
            "decoder's file, or fit its calibration with `bci calibrate`."
        )
    return recording.decoder_named(recording.decoder_changes[-1].file)
