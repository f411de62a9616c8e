"""What `bci doctor` tests. Each check gives what it found, or raises."""

import os
import platform
import re
import shutil
import sys
import tempfile
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from bci import __version__
from bci.errors import BciError
from bci.files import nearest_existing
from bci.plugins import KINDS, plugin_failures, plugin_names

_VISIT_BYTES = 2e9
"""About what the published protocol takes with 64 channels at 1 kHz."""
_WAIT_SECONDS = 10


@dataclass(frozen=True)
class Finding:
    name: str
    ok: bool
    text: str


def versions() -> dict[str, str]:
    found = {"bci": __version__, "Python": platform.python_version(), "System": platform.platform()}
    for requirement in metadata.requires("bci") or []:
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            try:
                found[name] = metadata.version(name)
            except metadata.PackageNotFoundError:
                found[name] = "not installed"
    return found


def check_all(folder: Path) -> list[Finding]:
    reinstall = f"Install it again with: {sys.executable} -m pip install --force-reinstall"
    return [
        _finding("liblsl", _check_lsl, f"{reinstall} pylsl"),
        _finding("BrainFlow", _check_brainflow, f"{reinstall} brainflow"),
        _finding("Qt", _check_qt, f"{reinstall} PyQt5"),
        _finding("Output folder", lambda: _check_folder(folder), "Choose another with --out."),
        _finding("Plug-ins", _check_plugins, "Install bci again."),
    ]


def _finding(name: str, check: Callable[[], str], fix: str) -> Finding:
    try:
        return Finding(name, True, check())
    except BciError as error:
        return Finding(name, False, str(error))
    except Exception as error:
        return Finding(name, False, f"{error}. {fix}")


def _check_lsl() -> str:
    from bci.acquisition.liblsl import load_pylsl

    pylsl, name = load_pylsl(network=False), f"bci-doctor-{uuid.uuid4().hex}"
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(name, "Test", 1, 0, "float32", name))
    if found := pylsl.resolve_byprop("name", name, timeout=_WAIT_SECONDS):
        inlet = pylsl.StreamInlet(found[0])
        inlet.open_stream(_WAIT_SECONDS)
        outlet.push_sample([1.5])
        if inlet.pull_sample(_WAIT_SECONDS)[0] == [1.5]:
            return f"version {pylsl.library_version()}; a sample went out and came back"
    config = os.environ.get("LSLAPICFG", "any lsl_api.cfg")
    raise BciError(
        "A stream on this computer was not received. Let Python through the firewall (UDP 16571 "
        f"to 16604, TCP 16572 to 16604), and check {config}."
    )


def _check_brainflow() -> str:
    from bci.acquisition.feed import Samples
    from bci.acquisition.opening import open_feed
    from bci.settings.loading import load_settings

    feed = open_feed(load_settings("synthetic"), full_speed=False)
    try:
        deadline = time.monotonic() + _WAIT_SECONDS
        while not any(isinstance(item, Samples) for item in feed.take(0.1)):
            if time.monotonic() > deadline:
                raise TimeoutError("The synthetic board sent nothing")
    finally:
        feed.close()
    return f"the synthetic board sends {len(feed.info.channels)} channels"


def _check_qt() -> str:
    from bci.ui.availability import qt_problem

    if problem := qt_problem():
        raise BciError(f"{problem} Runs with --headless work all the same.")
    return "the windows can open"


def _check_plugins() -> str:
    if failures := plugin_failures():
        raise BciError(f"{' '.join(failures)} All else works.")
    return "; ".join(f"{kind}s {', '.join(plugin_names(kind))}" for kind in KINDS)


def _check_folder(folder: Path) -> str:
    folder = folder.absolute()
    existing = nearest_existing(folder)
    with tempfile.TemporaryFile(dir=existing) as file:
        file.write(b"bci")
        file.flush()
        os.fsync(file.fileno())
    free = shutil.disk_usage(existing).free
    if free < _VISIT_BYTES:
        raise BciError(
            f"{folder} has only {free / 1e9:.1f} GB free, and a visit can take "
            f"{_VISIT_BYTES / 1e9:g} GB. Free some space, or choose another with --out."
        )
    return f"{folder} can be written, and has {free / 1e9:.0f} GB free"
