"""The decoders in a recording's folder."""

from pathlib import Path

from bci.decoding.decoder import Decoder
from bci.decoding.storage import load_decoder, save_decoder
from bci.files import first_unused
from bci.recording.folder import DECODER


class DecoderStore:
    """One that was just saved is not read again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._saved: dict[str, Decoder] = {}

    def save(self, decoder: Decoder) -> str:
        path = first_unused(self.folder / DECODER)
        save_decoder(decoder, path)
        self._saved[path.name] = decoder
        return path.name

    def named(self, file: str) -> Decoder:
        return self._saved.pop(file, None) or load_decoder(self.folder / file)
