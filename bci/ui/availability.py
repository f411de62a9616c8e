"""Whether the windows can open. Qt aborts the process where they cannot, so a child tries first."""

import os
import platform
import re
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

_TRIAL = "from bci.ui.availability import _try_qt; _try_qt()"
_TRIAL_SECONDS = 60
_MISSING_LIBRARY = re.compile(r"([\w.+-]+\.so[\d.]*): cannot open shared object file")
QT_PACKAGES = (
    "libgl1", "libglib2.0-0", "libfontconfig1", "libfreetype6", "libx11-6", "libxext6",
    "libdbus-1-3", "fonts-dejavu-core", "libx11-xcb1", "libxkbcommon0", "libxkbcommon-x11-0",
    "libxcb-icccm4", "libxcb-image0", "libxcb-keysyms1", "libxcb-randr0", "libxcb-render0",
    "libxcb-render-util0", "libxcb-shape0", "libxcb-shm0", "libxcb-sync1", "libxcb-xfixes0",
    "libxcb-xinerama0", "libxcb-xkb1",
)  # fmt: skip
"""What Qt needs on Debian. scripts/launch.py reads this file before anything is installed."""
_SCREEN_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def qt_problem() -> str | None:
    """Why the windows cannot open, with the fix. None where they can."""
    if find_spec("PyQt5") is None:
        return f"PyQt5 is not installed. {_how_to_get_qt()}"
    if sys.platform == "linux" and not any(map(os.environ.get, _SCREEN_VARIABLES)):
        return "There is no screen (DISPLAY is not set). Start bci from a desktop."
    # Not a pipe, which a program that Qt starts could keep open for ever.
    with tempfile.TemporaryFile() as output:
        try:
            trial = subprocess.run(
                [sys.executable, "-P", "-c", _TRIAL],
                env={**os.environ, "QT_DEBUG_PLUGINS": "1", "PYTHONIOENCODING": "utf-8"},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                timeout=_TRIAL_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return f"Qt did not start within {_TRIAL_SECONDS} s. Check that the screen answers."
        output.seek(0)
        text = output.read().decode(errors="replace").replace("\r", "")
    return _explain(text) if trial.returncode else None


def point_qt_at_its_plugins() -> None:
    """PyQt5 loses them where its path has letters outside Windows' code page."""
    from PyQt5 import QtCore

    if (plugins := Path(QtCore.__file__).parent / "Qt5" / "plugins").is_dir():
        QtCore.QCoreApplication.addLibraryPath(str(plugins))


def _try_qt() -> None:
    from PyQt5.QtCore import qInstallMessageHandler
    from PyQt5.QtWidgets import QApplication

    def tell(kind: object, context: object, text: str | None) -> None:
        print(text, file=sys.stderr, flush=True)
        if "the Qt platform plugin" in (text or ""):  # Qt would next wait on a message box
            os._exit(1)

    if sys.platform == "win32":
        qInstallMessageHandler(tell)
    point_qt_at_its_plugins()
    QApplication([])


def _how_to_get_qt() -> str:
    if sys.platform == "linux" and platform.machine() != "x86_64":
        return (
            f"pip has none for {platform.machine()}, but your Linux has. On Debian or Ubuntu, run "
            "`sudo apt-get install python3-pyqt5`, and install bci again in an environment made "
            "with `/usr/bin/python3 -m venv --system-site-packages`."
        )
    return f'Install it with: "{sys.executable}" -m pip install PyQt5'


def _explain(output: str) -> str:
    if missing := _MISSING_LIBRARY.search(output):
        return (
            f"Qt needs the system library {missing[1]}. On Debian or Ubuntu, install its "
            f"libraries with: sudo apt-get install {' '.join(QT_PACKAGES)}"
        )
    if "could not connect to display" in output:
        display = os.environ.get("DISPLAY", "")
        return f'The screen "{display}" does not answer. Start bci from a desktop, or set DISPLAY.'
    plugin = re.search(r'Could not find the Qt platform plugin "(.*?)"', output)
    if plugin and os.environ.get("QT_QPA_PLATFORM"):
        return f'Qt has no platform "{plugin[1]}". Unset QT_QPA_PLATFORM.'
    cause = re.findall(r"^\w*Error: (.*)$|^(qt\.qpa.*)$", output, re.MULTILINE)
    detail = f" ({''.join(cause[-1])})" if cause else ""
    return f"Qt cannot start{detail}. Install it again with: pip install --force-reinstall PyQt5"
