import subprocess
import sys


def test_help_loads_no_heavy_package():
    line = [sys.executable, "-X", "importtime", "-m", "bci", "--help"]
    result = subprocess.run(line, capture_output=True, text=True, check=True)
    loaded = {row.rpartition("|")[2].strip() for row in result.stderr.splitlines()}
    assert "typer" in loaded and "calibrate" in result.stdout
    assert not loaded & {"numpy", "pydantic", "mne", "PyQt5", "matplotlib"}
