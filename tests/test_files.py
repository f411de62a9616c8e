import errno
import shutil
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from unittest.mock import patch

import pytest

from bci.errors import BciError, InputError
from bci.file_names import problem_on_windows
from bci.files import FileInUse, replace_file, warning_of_files_in_use, write_new
from tests.released.surface import RELEASE, run
from tests.systems import IS_WINDOWS, only_on_windows


@contextmanager
def held_open(*paths):
    """As by a spreadsheet. Other systems would allow the replacing, so there it is refused here."""
    replace = Path.replace

    def refusing(source, target):
        if target in paths and not IS_WINDOWS:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    files = [path.open("rb") for path in paths]
    try:
        with patch.object(Path, "replace", refusing):
            yield
    finally:
        for file in files:
            file.close()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_file_in_use_keeps_its_new_content_beside_it_until_it_is_free(tmp_path):
    table = replace_file(tmp_path / "trials.tsv", b"1")
    with held_open(table):
        for content in (b"2", b"3"):
            with pytest.raises(FileInUse, match=r"open in another program.*trials\.newer\.tsv"):
                replace_file(table, content)
    assert contents(tmp_path) == {"trials.tsv": b"1", "trials.newer.tsv": b"3"}

    warnings = []
    with held_open(table, tmp_path / "trials.newer.tsv"), warning_of_files_in_use(warnings.append):
        assert replace_file(table, b"4").read_bytes() == b"4"
    assert len(warnings) == 1 and "trials.newer-2.tsv" in warnings[0]

    assert replace_file(table, b"5") == table
    assert contents(tmp_path) == {"trials.tsv": b"5"}


def test_an_open_table_costs_no_other_result(tmp_path):
    visit = shutil.copytree(RELEASE / "loaded-resumed", tmp_path / "visit")
    (visit / "summary.json").unlink()
    with held_open(visit / "trials.tsv"):
        _, _, error = run("report", visit)
    assert "open in another program" in error and "space" not in error
    assert {"summary.json", "report.html", "trials.newer.tsv"} <= {
        each.name for each in visit.iterdir()
    }


def test_each_failure_names_its_own_cause_and_leaves_nothing_half_written(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").write_bytes(b"old")
    with pytest.raises(BciError, match="Move the folder"):
        replace_file(tmp_path / "folder", b"new")
    with pytest.raises(BciError, match="A file stands where a folder must be"):
        write_new(tmp_path / "file" / "inside", b"new")
    with (
        patch("os.fsync", side_effect=OSError(errno.ENOSPC, "No space left on device")),
        pytest.raises(BciError, match="Free some space"),
    ):
        replace_file(tmp_path / "file", b"new")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "folder"]
    assert (tmp_path / "file").read_bytes() == b"old"


@pytest.mark.parametrize(
    ("path", "problem"),
    [
        (r"C:\lab\con", "device"),
        (r"C:\lab\Aux.npz", "device"),
        (r"C:\COM3\visit", "device"),
        (r"C:\lab\visit 10:30", "':' is not allowed"),
        (r"C:\lab\visit.", "ends in a dot"),
        ("C:\\" + "a" * 200, "203 characters"),
        (r"C:\lab\..\control\com10", None),
        (r"\\server\share\Müller 被験者", None),
        ("\\\\?\\C:\\" + "a" * 200, None),
    ],
)
def test_names_that_windows_cannot_store(path, problem):
    found = problem_on_windows(PureWindowsPath(path), longest=199)
    assert problem in found if problem else found is None


@only_on_windows
def test_a_colon_does_not_hide_a_file_inside_another(tmp_path):
    with pytest.raises(InputError, match="not allowed"):
        write_new(tmp_path / "visit:1.npz", b"new")
    assert not any(tmp_path.iterdir())
