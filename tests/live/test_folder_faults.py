"""A second program, a disk that lies, and a result file that cannot be replaced."""

import json
import os

import numpy as np
import pytest

from bci.errors import BciError, InputError
from bci.live.resume import resume_session
from bci.report.finishing import finish_recording
from bci.report.rebuilding import rebuild
from tests.live.driven import DrivenVisit
from tests.runs import wait_until


def test_a_folder_is_locked_even_while_nothing_is_written(tmp_path, decoder):
    with DrivenVisit(tmp_path / "visit", decoder=decoder) as visit:
        for _ in range(2):
            visit.fill_disk()
            with pytest.raises(InputError, match="still recording"):
                resume_session(visit.folder)
            visit.stop()
            with pytest.raises(InputError, match="keeps its settings"):
                resume_session(visit.folder, ["seed=2"])
            assert not list(visit.folder.glob(".*"))
            visit.resume()


def test_what_a_failed_sync_lost_is_written_again_and_never_forgotten(tmp_path, decoder):
    with (
        DrivenVisit(tmp_path / "visit", decoder=decoder) as visit,
        pytest.MonkeyPatch.context() as m,
    ):
        usual, failed = os.fsync, []

        def sync(file):
            """It fails once there is EEG to lose, and loses it, as Linux can."""
            size = os.fstat(file).st_size
            if not failed and size > before + 3000:
                with (visit.folder / "recording.xdf").open("r+b") as disk:
                    disk.seek(size - 2000)
                    disk.write(bytes(1000))
                failed.append(True)
                raise OSError(5, "Input/output error")
            usual(file)

        visit.flush()
        before = visit.disk.tell()
        m.setattr(os, "fsync", sync)
        visit.play(1, block=1)
        wait_until(
            lambda: visit.give() or ("failed a sync" in visit.said and not visit.snapshot.alert)
        )
        recording = visit.stop()
    assert "nothing was lost" not in visit.said
    assert any("failed a sync" in each.details["text"] for each in recording.markers_of("warning"))
    np.testing.assert_array_equal(recording.eeg(0, recording.n_samples), np.vstack(visit.blocks))


@pytest.mark.parametrize("blocked", ["trials.tsv", "summary.json"])
def test_one_blocked_result_keeps_no_other_stale(tmp_path, decoder, monkeypatch, blocked):
    with DrivenVisit(tmp_path / "visit", decoder=decoder) as visit:
        visit.play(0.2)
    reports, warnings = [], []
    for module in ("run", "rebuilding"):
        monkeypatch.setattr(f"bci.report.{module}.write_report", lambda *_: reports.append(True))
    (visit.folder / blocked).mkdir()
    summary = finish_recording(visit.folder, warnings.append)
    assert len(warnings) == 1 and blocked in warnings[0] and reports
    if blocked == "trials.tsv":
        assert json.loads((visit.folder / "summary.json").read_text("utf-8")) == summary
    else:
        assert (visit.folder / "trials.tsv").is_file()
    with pytest.raises(BciError, match=blocked):
        rebuild([visit.folder], None, lambda done, total: None)
    assert len(reports) == 2
