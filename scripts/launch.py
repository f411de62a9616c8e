"""Sets up .venv on any system, then starts something in it. The scripts beside this one call it.

    launch.py setup [dev]       only sets up, and does nothing once that is done
    launch.py run [ARG...]      the demo: in windows, or headless where there is no screen
    launch.py console           the operator's console
    launch.py test [ARG...]     the tests

It uses the standard library alone, and starts on a Python that is too old for bci.
"""

from __future__ import annotations

import os
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PINS = Path(".ci", "constraints.txt")
IS_WINDOWS = sys.platform == "win32"
PROGRAMS = VENV / ("Scripts" if IS_WINDOWS else "bin")
PYTHON = PROGRAMS / ("python.exe" if IS_WINDOWS else "python")
VERSIONS = ("3.14", "3.13", "3.12", "3.11")
IS_FIT = "import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)"


def main(action: str = "", *arguments: str) -> None:
    if action not in ("setup", "run", "console", "test"):
        sys.exit(__doc__)
    if sys.version_info < (3, 11) or sys.maxsize < 2**32:
        become(*fit_python(), __file__, action, *arguments)
    set_up(for_development=action == "test" or (action, *arguments) == ("setup", "dev"))
    if action == "run":
        has_screen = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
        headless = ["--headless"] if sys.platform == "linux" and not has_screen else []
        become(PYTHON, "-P", "-m", "bci", "demo", *headless, *arguments)
    if action == "console":
        become(PYTHON, "-P", "-m", "bci", "console", *arguments)
    if action == "test":
        os.chdir(ROOT)
        # More workers than a small machine has cores: the live tests mostly wait for data.
        # On Windows the windows are real, and only one worker's can have the keyboard.
        workers = ["--numprocesses", "3", "--dist", "loadgroup" if IS_WINDOWS else "worksteal"]
        become(PYTHON, "-m", "pytest", "--quiet", *workers, *arguments)


def fit_python() -> list[str]:
    for version in VERSIONS:
        command = ["py", f"-{version}"] if IS_WINDOWS else [f"python{version}"]
        if succeeds(*command, "-c", IS_FIT):
            return command
    sys.exit("bci needs a 64-bit Python 3.11 or newer. Install one, and run this again.")


def set_up(for_development: bool) -> None:
    install_debian_packages(runpy.run_path(str(ROOT / "bci/ui/availability.py"))["QT_PACKAGES"])
    if not (shutil.which("pip", path=PROGRAMS) and succeeds(PYTHON, "-c", IS_FIT)):
        if not succeeds(sys.executable, "-c", "import ensurepip"):
            install_debian_packages([f"python3.{sys.version_info.minor}-venv"])
        for stamp in VENV.glob("installed-*"):
            stamp.unlink()
        must(sys.executable, "-m", "venv", VENV, failure=f"Cannot make {VENV}.")

    pinned = [PINS] if for_development else []
    files = [(ROOT / name).read_bytes() for name in ("pyproject.toml", *pinned)]
    wanted = b"\n".join([os.fsencode(ROOT), *files])  # a folder that was moved is set up again
    stamp = VENV / f"installed-{'dev' if for_development else 'base'}.txt"
    if not stamp.exists() or stamp.read_bytes() != wanted:
        say("Installing packages into .venv. The first time takes a few minutes.")
        what = [".[dev]", "--constraint", str(PINS)] if for_development else ["."]
        pip = [PYTHON, "-m", "pip", "install", "--quiet"]
        must(*pip, "--editable", *what, failure="The packages could not be installed.")
        link_checkout_relatively()
        stamp.write_bytes(wanted)


def link_checkout_relatively() -> None:
    """pip names the checkout in UTF-8, which Python before 3.13 reads in Windows' code page."""
    for link in VENV.glob("Lib/site-packages/*bci.pth"):
        link.write_text(os.path.relpath(ROOT, link.parent), encoding="ascii")


def install_debian_packages(packages: list[str]) -> None:
    if sys.platform != "linux" or not shutil.which("apt-get"):
        return
    query = ["dpkg-query", "--show", "--showformat", "${Package} ${db:Status-Status}\n"]
    listed = subprocess.run(query, capture_output=True, encoding="utf-8").stdout.splitlines()
    # Newer Debian and Ubuntu add t64 to some names.
    there = {line.replace("t64 ", " ") for line in listed}
    if missing := [name for name in packages if f"{name} installed" not in there]:
        as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
        apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        say("Installing system packages.")
        succeeds(*apt, "update")
        if not succeeds(*apt, "install", "--yes", *missing):
            say(f"That failed. Install them with:\n    sudo apt-get install {' '.join(missing)}")


def succeeds(*command: str | Path) -> bool:
    try:
        return not subprocess.run(command, input=b"", capture_output=True).returncode
    except OSError:
        return False


def must(*command: str | Path, failure: str) -> None:
    # Standard output is left to the command that follows, for --json.
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(f"{failure} Mend what is named above, and run this again.")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def become(*command: str | Path) -> NoReturn:
    if not IS_WINDOWS:
        os.execvp(command[0], command)
    # Windows has no exec. Ctrl-C reaches the child too, which needs time to finish its files.
    for name in ("SIGINT", "SIGBREAK"):
        signal.signal(getattr(signal, name), lambda *_: None)
    sys.exit(subprocess.run(command).returncode)


if __name__ == "__main__":
    main(*sys.argv[1:])
