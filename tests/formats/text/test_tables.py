import numpy as np
import pytest
from numpy.testing import assert_array_equal

from bci.errors import InputError
from bci.formats.text.tables import read_table

CLEAN = "time,C3,note\n0.000,-1234.5,go\n0.004,2.25,\n0.008,,stop\n0.012,0.001,x\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "thousands": EUROPEAN.replace("1234", "1.234"),
    "quoted thousands": CLEAN.replace("-1234.5", '"-1,234.5"'),
    "separator line": "sep=;\n" + EUROPEAN,
    "title": "Subject 7, left hand\nRate,250,\n\n" + CLEAN,
    "comments": "# made by a script\n# " + CLEAN + "# end\n",
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "padding": CLEAN.replace(",", " , "),
    "closing separators": CLEAN.replace("\n", ",\n"),
    "true minus": CLEAN.replace("-", "−"),
    "missing spelt out": CLEAN.replace(",,", ",#N/A,"),
    "line break in a cell": CLEAN.replace(",x", ',"x\ny"'),
    "row of no units": CLEAN.replace("note\n", "note\n-,-,-\n"),
}


def table_of(folder, content):
    (folder / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(folder / "t.csv")


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(tmp_path, form):
    table = table_of(tmp_path, FORMS[form])
    assert table.names == ["time", "C3", "note"]
    assert_array_equal(
        table.numbers([0, 1]), [[0, -1234.5], [0.004, 2.25], [0.008, np.nan], [0.012, 0.001]]
    )
    assert table.texts(2)[:3] == ["go", "", "stop"]
    assert [table.holds_numbers(column) for column in range(3)] == [True, True, False]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("time,1,2\n0,5,6\n1,7,8\n", ["time", "1", "2"]),
        ("0 5  6\n1 7  8\n", ["", "", ""]),
        ("t,a,b\ns,mV,cm\n0,5,6\n1,7,8\n", ["t (s)", "a (mV)", "b (cm)"]),
        ("t,a (mV),b\ns,mV,cm\n0,5,6\n1,7,8\n", ["t (s)", "a (mV)", "b (cm)"]),
        ("t,a (µV),b\n0,5,6\n1,7,8\n".encode("cp1252"), ["t", "a (µV)", "b"]),
    ],
)
def test_headers(tmp_path, content, names):
    table = table_of(tmp_path, content)
    assert table.names == names
    assert_array_equal(table.numbers([0, 1, 2]), [[0, 5, 6], [1, 7, 8]])


def test_a_table_of_words(tmp_path):
    table = table_of(tmp_path, "name\tsite\nleft eye\tFp1\nright eye\tFp2\n")
    assert (table.names, table.texts(1)) == (["name", "site"], ["Fp1", "Fp2"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("2.25", "oops"), 'Line 3 .* "oops" for C3'),
        (CLEAN.replace("-1234.5", "#DIV/0!"), "Line 2 .* for C3"),
        ("oops,1.5,2.5\n1,1.5,2.5\n2,1.5,2.5\n", 'Line 1 .* "oops" for column 1'),
        (CLEAN.replace("2.25,", "2,25,a"), "Line 3 .* 4 cells"),
        (CLEAN.replace("0.004,", ""), "Line 3 .* 2 cells"),
        ("a\tb\n1\t1,234\n2\t2,345\n", "decimals or thousands"),
        ("a,b\n1,2,3\n4,5,6\n", "names 2 columns"),
        (CLEAN.replace("go", "café").encode("cp1252"), "Line 2 .* UTF-8"),
        ("time,C3\n", "no rows of values"),
        pytest.param("1," * 5000 + "\n", "5000 channels", id="wide"),
        pytest.param("a" * 300 + ",b\n1,2\n", "more than 256", id="name"),
        pytest.param("1," * 2**20, "longer than", id="long"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        table_of(tmp_path, content).numbers([0, 1])


def test_a_last_line_cut_short_is_left_out_with_a_warning(tmp_path):
    table = table_of(tmp_path, CLEAN + "0.016,3")
    assert len(table.numbers([1])) == 4
    assert "Line 6" in table.warnings[0]
