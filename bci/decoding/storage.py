"""The decoder's file: NumPy arrays and one JSON text, with no pickle and no code to import."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from bci.decoding.decoder import Decoder
from bci.decoding.method import DecoderMethod
from bci.decoding.methods import method_class
from bci.dsp.reference import Reference
from bci.errors import BciError, InputError
from bci.files import write_new
from bci.jsontext import plain, to_json
from bci.plugins import PluginError, package_of

FORMAT_VERSION = 2
_DAMAGE = (ValueError, KeyError, TypeError, EOFError, OSError, zipfile.BadZipFile, zlib.error)
_ARRAY = "$array"
"""In the JSON text, `{"$array": NAME}` stands for the file's array of that name."""

FindMethod = Callable[[str, Mapping[str, str] | None], type[DecoderMethod]]


def save_decoder(decoder: Decoder, path: Path) -> None:
    """Never overwrites."""
    method_class(decoder.method.name)
    write_new(path, decoder_bytes(decoder, package_of("decoder", decoder.method.name)))


def load_decoder(path: str | Path) -> Decoder:
    """Open a decoder's file, or the `decoder.npz` of a recording's folder.

    Raises `bci.InputError` if it is damaged, or needs a plug-in that is not installed.
    """
    path = Path(path) / "decoder.npz" if Path(path).is_dir() else Path(path)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read the decoder {path}: {error.strerror}. Check the path."
        ) from error
    try:
        return decoder_from_bytes(content, path)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{path} is not a decoder, or is damaged. Choose a decoder.npz that "
            "`bci calibrate` or a run wrote."
        ) from error


def decoder_bytes(decoder: Decoder, package: Mapping[str, str]) -> bytes:
    arrays: dict[str, Any] = {}
    try:
        description = {
            "method": decoder.method.name,
            "package": package,
            "parameters": decoder.method.parameters,
            "model": _without_arrays(decoder.model, "model", arrays),
            "axes": decoder.axes,
            "calibration": decoder.calibration,
            **({"reference": asdict(decoder.reference)} if decoder.reference else {}),
        }
        text = to_json(description)
    except TypeError as error:
        raise BciError(
            f'The decoder "{decoder.method.name}" cannot be saved: {error}. Its options and its '
            "model may hold only JSON values and NumPy arrays of numbers or texts."
        ) from error
    projection = decoder.eye_projection
    content = io.BytesIO()
    np.savez(
        content,
        format_version=FORMAT_VERSION,
        description=text,
        channels=decoder.model_channels,
        eye_projection=np.empty((0, 0)) if projection is None else projection,
        **arrays,
    )
    return content.getvalue()


def decoder_from_bytes(content: bytes, path: Path, find: FindMethod = method_class) -> Decoder:
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        version = int(stored["format_version"])
        if version > FORMAT_VERSION:
            raise InputError(
                f"The decoder {path} has format version {version}, and this bci knows versions "
                f"up to {FORMAT_VERSION}. Upgrade bci to open it."
            )
        description = json.loads(str(stored["description"]))
        if version == 1:
            model = {name: stored[name] for name in ("weights", "intercept")}
        else:
            model = _with_arrays(description["model"], stored)
        channels, projection = [str(name) for name in stored["channels"]], stored["eye_projection"]
    name, package = str(description["method"]), dict(description.get("package", {}))
    axes, calibration = list(description["axes"]), dict(description["calibration"])
    try:
        kind = find(name, package)
    except PluginError as error:
        raise PluginError(f"Cannot open {path}. {error}") from error
    # A trial step finds arrays that do not fit together now, not in front of a subject.
    try:
        method = kind.with_parameters(description["parameters"])
        correction = projection if projection.size else None
        decoder = Decoder(method, channels, axes, model, correction, calibration)
        if stated := description.get("reference"):
            names = (tuple(map(str, stated[key])) for key in ("electrodes", "targets"))
            decoder = decoder.referenced(Reference(*names))
        signals = np.zeros((1, len(channels)))
        decoder.start().process(signals)
        if not np.isfinite(method.stream(model).process(signals, signals > 0)).all():
            raise ValueError("it gives no velocity")
    except Exception as error:
        maker = " ".join(package.values()) or "bci"
        raise InputError(
            f"{path} is not a decoder that {name} can run: it is damaged, or needs the version "
            f"that wrote it ({maker}). The fault: {error}"
        ) from error
    return decoder


def _without_arrays(value: Any, name: str, arrays: dict[str, Any]) -> Any:
    if isinstance(value, np.ndarray):
        if value.dtype.hasobject:
            raise TypeError(f"{name} is an array of Python objects")
        name = name if name not in arrays else f"{name}~{len(arrays)}"
        arrays[name] = value
        return {_ARRAY: name}
    if isinstance(value, Mapping):
        if not all(isinstance(key, str) for key in value):
            raise TypeError(f"{name} has keys that are not texts")
        return {key: _without_arrays(each, f"{name}.{key}", arrays) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_without_arrays(each, f"{name}.{at}", arrays) for at, each in enumerate(value)]
    if isinstance(value, float) and not np.isfinite(value):  # JSON has no such numbers
        return _without_arrays(np.array(value), name, arrays)
    return plain(value)


def _with_arrays(value: Any, arrays: Mapping[str, Any]) -> Any:
    if isinstance(value, dict):
        if list(value) == [_ARRAY]:
            return arrays[value[_ARRAY]]
        return {key: _with_arrays(each, arrays) for key, each in value.items()}
    return [_with_arrays(each, arrays) for each in value] if isinstance(value, list) else value
