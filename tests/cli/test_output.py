"""A child's streams are pipes, as in a lab's script. Its locale knows only ASCII."""

import json
import os
import shutil

import pytest

from tests.command import run_bci
from tests.released.surface import RELEASE

NAME = "Müller 被験者"


@pytest.fixture
def visit(tmp_path):
    return shutil.copytree(RELEASE / "loaded-resumed", tmp_path / NAME)


@pytest.fixture
def narrow_locale():
    """Windows' code page stands as it is."""
    return {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def test_the_command_for_resuming_keeps_its_path(visit, narrow_locale):
    error = run_bci("demo", "--headless", "--out", visit, status=2, env=narrow_locale).stderr
    assert f'bci resume "{visit}"' in error


def test_json_is_the_same_in_any_locale(visit, narrow_locale):
    printed = run_bci("replay", visit, "--headless", "--json", env=narrow_locale).stdout
    assert printed.isascii()
    assert json.loads(printed)["folder"] == str(visit)
