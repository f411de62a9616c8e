"""What a lab's scripts can see of bci, found through the command line and public names alone.

`tests/fixtures/release-0.1.0/surface.json` is what `observe` gave with that release.
"""

import inspect
import io
import json
import re
import shutil
import sys
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import bci
from bci.cli import main

RELEASE = Path(__file__).parents[1] / "fixtures" / "release-0.1.0"


def run(*arguments):
    """`bci` in this process. Gives its status, standard output and standard error."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    line = ["bci", *map(str, arguments)]
    with patch.object(sys, "argv", line), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return status, out.getvalue(), err.getvalue()


def printed(*arguments):
    status, out, err = run(*arguments, "--json")
    assert status == 0, err
    return json.loads(out)


def flattened(value, prefix=""):
    """Nested tables as one, with dotted keys."""
    if not isinstance(value, dict) or not value:
        return {prefix.rstrip("."): value}
    return {
        key: leaf
        for name, each in value.items()
        for key, leaf in flattened(each, f"{prefix}{name}.").items()
    }


def flags(folder):
    def listed(pattern, *command):
        return re.findall(pattern, run(*command, "--help")[1], re.MULTILINE)

    commands = [[], *([name] for name in listed(r"^  ([a-z]+)  "))]
    return {" ".join(["bci", *each]): listed(r"^  (--[a-z-]+)", *each) for each in commands}


def default_settings(folder):
    """A short file ends the run in its calibration, so that no length needs to be set."""
    source, defaults = f"file:{RELEASE / 'loaded-resumed' / 'recording.xdf'}", {}
    for name, choice in (("default", []), ("fast", ["--preset", "fast"])):
        run("run", "--source", source, "--headless", "--out", folder / name, *choice)
        settings = flattened(tomllib.loads((folder / name / "config.toml").read_text("utf-8")))
        for key in ("seed", "source.spec", "format_version"):
            del settings[key]
        defaults[name] = settings
    return defaults


def json_keys(folder):
    visit = shutil.copytree(RELEASE / "fast-refitted", folder / "visit")
    example = folder / "example_raw.fif"
    study = ["--study", "kinematics", "--channels", "CP3,CZ", "--kinematics", "hand_x"]
    fit = ["--kinematics", "x,y", "--config", visit / "config.toml"]
    lines = {
        "inspect": [visit],
        "calibrate": [visit, *fit],
        "replay": [visit, "--headless"],
        "example": ["kinematics", "--out", example],
        "analyze": [example, *study, "--set", "chance_draws=20", "--out", folder / "study"],
        "sources": ["--seconds", "0.1"],
    }
    return {name: sorted(flattened(printed(name, *line))) for name, line in lines.items()}


def signatures(folder):
    """Each parameter as its name, its kind and its default."""
    decoder = bci.load_decoder(RELEASE / "paper-operated" / "decoder.npz")
    functions = {name: getattr(bci, name) for name in bci.__all__}
    functions |= {"decoder.stream": decoder.stream, "stream.process": decoder.stream(100).process}
    return {
        name: [
            [
                each.name,
                each.kind.name,
                repr(each.default) if each.default is not each.empty else "",
            ]
            for each in inspect.signature(function).parameters.values()
        ]
        for name, function in functions.items()
        if inspect.isroutine(function)
    }


def observe(folder):
    return {
        part.__name__: part(folder) for part in (flags, default_settings, json_keys, signatures)
    }
