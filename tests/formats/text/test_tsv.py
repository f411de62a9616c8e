import csv

import numpy as np
import pytest

from bci.errors import BciError
from bci.formats.text.tsv import write_tsv


def test_values_are_written_plainly(tmp_path):
    rows = [{"a": True, "b": np.float64(-1.5e-7)}, {"a": np.False_, "b": np.nan, "c": "é"}]
    write_tsv(tmp_path / "t.tsv", rows)
    expected = "a\tb\tc\n1\t-1.5e-07\tn/a\n0\tn/a\té\n"
    assert (tmp_path / "t.tsv").read_bytes() == expected.encode()
    write_tsv(tmp_path / "t.tsv", [], ["run", "hit"])
    assert (tmp_path / "t.tsv").read_bytes() == b"run\thit\n"


def test_text_breaks_no_row_and_starts_no_formula(tmp_path):
    texts = ["=1+1", " @cmd", "-2+3", "a\tb\r\nc", '"open', "-3", "\t=x"]
    write_tsv(tmp_path / "t.tsv", [{"text": text, "n": 1} for text in texts])
    with (tmp_path / "t.tsv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    expected = ["'=1+1", "' @cmd", "'-2+3", "a b c", '"open', "-3", "' =x"]
    assert rows == [[text, "1"] for text in expected]


def test_a_failure_names_the_file(tmp_path):
    (tmp_path / "t.tsv").mkdir()
    with pytest.raises(BciError, match=r"Cannot write .*t\.tsv"):
        write_tsv(tmp_path / "t.tsv", [{"a": 1}])
