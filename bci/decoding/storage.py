"""The decoder's file: NumPy arrays and one JSON text, with no pickle."""

import dataclasses
import io
import json
import zipfile
import zlib
from pathlib import Path

import numpy as np

from bci.decoding.decoder import Decoder
from bci.decoding.methods import METHODS
from bci.errors import InputError
from bci.files import write_new
from bci.jsontext import to_json

FORMAT_VERSION = 1
_DAMAGE = (ValueError, KeyError, TypeError, EOFError, OSError, zipfile.BadZipFile, zlib.error)


def save_decoder(decoder: Decoder, path: Path) -> None:
    """Never overwrites."""
    assert dataclasses.is_dataclass(decoder.method)
    description = {
        "method": decoder.method.name,
        "parameters": dataclasses.asdict(decoder.method),
        "axes": decoder.axes,
        "calibration": decoder.calibration,
    }
    projection = decoder.eye_projection
    content = io.BytesIO()
    np.savez(
        content,
        format_version=FORMAT_VERSION,
        description=to_json(description),
        channels=decoder.channels,
        weights=decoder.weights,
        intercept=decoder.intercept,
        eye_projection=np.empty((0, 0)) if projection is None else projection,
    )
    write_new(path, content.getvalue())


def load_decoder(path: str | Path) -> Decoder:
    """Open a decoder's file, or the `decoder.npz` of a recording's folder."""
    path = Path(path) / "decoder.npz" if Path(path).is_dir() else Path(path)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read the decoder {path}: {error.strerror}. Check the path."
        ) from error
    try:
        return _parse(content, path)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{path} is not a decoder, or is damaged. Choose a decoder.npz that "
            "`bci calibrate` or a run wrote."
        ) from error


def _parse(content: bytes, path: Path) -> Decoder:
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        version = int(stored["format_version"])
        if version > FORMAT_VERSION:
            raise InputError(
                f"The decoder {path} has format version {version}, and this bci knows versions "
                f"up to {FORMAT_VERSION}. Upgrade bci to open it."
            )
        description = json.loads(str(stored["description"]))
        projection = stored["eye_projection"]
        decoder = Decoder(
            method=METHODS[description["method"]](**description["parameters"]),
            channels=[str(name) for name in stored["channels"]],
            axes=list(description["axes"]),
            weights=stored["weights"],
            intercept=stored["intercept"],
            eye_projection=projection if projection.size else None,
            calibration=dict(description["calibration"]),
        )
    # A trial step finds arrays that do not fit together now, not in front of a subject.
    step = decoder.stage().process(np.zeros((1, len(decoder.channels))))
    if step.shape != (1, len(decoder.axes)) or not np.isfinite(step).all():
        raise ValueError("the decoder gives no velocity")
    return decoder
