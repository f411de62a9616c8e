"""The example package, found through real entry points as an installed one is."""

import ast
import shutil
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import bci
from bci import plugins
from bci.cli.checkup import _check_plugins
from bci.recording.recording import Recording
from bci.replay.result import replay_and_check
from tests.runs import record

EXAMPLE = Path(__file__).parents[1] / "docs" / "example-plugin"


def declare(site, package, groups):
    folder = site / f"{package.replace('-', '_')}-1.0.dist-info"
    folder.mkdir(parents=True)
    lines = [
        line
        for group, entries in groups.items()
        for line in (f"[{group}]", *(f"{name} = {value}" for name, value in entries.items()))
    ]
    (folder / "METADATA").write_text(f"Name: {package}\nVersion: 1.0\n", encoding="utf-8")
    (folder / "entry_points.txt").write_text("\n".join(lines), encoding="utf-8")
    plugins._entry_points.cache_clear()


@pytest.fixture
def site(tmp_path, monkeypatch):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declare(tmp_path / "site", project["name"], project["entry-points"])
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path / "site"), str(EXAMPLE)])
    yield tmp_path / "site"
    plugins._entry_points.cache_clear()


def test_the_example_imports_only_public_names():
    files = list(EXAMPLE.glob("bci_example/*.py"))
    assert len(files) == 5
    for node in (n for each in files for n in ast.walk(ast.parse(each.read_bytes()))):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "bci":
            assert node.attr in bci.__all__
        elif isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "bci":
            assert node.module == "bci" and all(each.name in bci.__all__ for each in node.names)
        elif isinstance(node, ast.Import):
            assert not any(each.name.startswith("bci.") for each in node.names)


def test_a_visit_with_a_foreign_decoder_task_and_output_replays_until_they_are_gone(site, tmp_path):
    settings = {
        "seed": 1,
        "simulation.strength": 8,
        "decoder.channels": ["CP3", "FCZ", "CZ", "PZ"],
        "protocol.phases": "calibration:40, anywhere:30, two_targets:5",
        "targets.timeout_seconds": 4,
        "outputs": [f"csv:{tmp_path / 'cursor.csv'}"],
    }
    summary = bci.run(preset="ridge", out=tmp_path / "run", settings=settings)
    assert list(summary["tasks"]) == ["anywhere", "two_targets"]
    assert summary["n_hits"] > 3 and summary["hit_rate"] > summary["hit_rate_chance"]
    assert (tmp_path / "run" / "report.html").is_file()
    assert np.loadtxt(tmp_path / "cursor.csv", delimiter=",", skiprows=1).shape == (3500, 3)
    assert replay_and_check(Recording(tmp_path / "run")).result()["identical"]

    shutil.rmtree(site)
    plugins._entry_points.cache_clear()
    with pytest.raises(bci.InputError, match=r'"anywhere" is not installed.*bci-example 1\.0'):
        replay_and_check(Recording(tmp_path / "run"))
    with pytest.raises(bci.InputError, match=r'"ridge" is not installed.*bci-example 1\.0'):
        bci.load_decoder(tmp_path / "run")
    assert bci.read_recording(tmp_path / "run").times[-1] > 75


def test_plugins_that_are_broken_or_take_our_names_are_named_and_stop_nothing(site, tmp_path):
    (site / "exits.py").write_text("raise SystemExit('no licence')", encoding="utf-8")
    groups = {"bci.decoders": {"bad": "nowhere:X"}, "bci.outputs": {"worse": "exits:X"}}
    declare(site, "faulty", {**groups, "bci.tasks": {"rest": "exits:Rest"}})
    phases = ("protocol.phases=rest:0.5", "source.spec=noise:200", "check.seconds=0")
    recording = record(tmp_path / "run", *phases)
    assert recording.is_complete and recording.info.sfreq == 200
    told = " ".join(each.details["text"] for each in recording.markers_of("warning"))
    for words in ('"bad" of the package faulty 1.0', "no licence", '"rest" (exits:Rest) is not'):
        assert words in told
    with pytest.raises(bci.BciError, match="No module named 'nowhere'"):
        _check_plugins()
    assert "ridge" in plugins.working_plugins("decoder")
