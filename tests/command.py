"""Running `bci` in a process of its own, as a user does."""

import json
import subprocess
import sys


def command_line(*arguments):
    return [sys.executable, "-m", "bci", *map(str, arguments)]


def run_bci(*arguments, status=0, **options):
    result = subprocess.run(
        command_line(*arguments), capture_output=True, encoding="utf-8", timeout=170, **options
    )
    assert result.returncode == status, result.stderr
    assert "Traceback" not in result.stderr, result.stderr
    return result


def bci_json(*arguments, status=0):
    return json.loads(run_bci(*arguments, "--json", status=status).stdout)
