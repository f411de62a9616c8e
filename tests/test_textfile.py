import pytest

from bci.errors import InputError
from bci.textfile import read_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_one_text(tmp_path, encoding, line_end):
    (tmp_path / "t").write_text("unit = 'µV'\na = 1\n", encoding, newline=line_end)
    assert read_text(tmp_path / "t") == "unit = 'µV'\na = 1\n"


def test_an_unknown_code_page_is_not_guessed(tmp_path):
    (tmp_path / "t").write_text("a = 1\nname = 'Zoë'\n", "cp1252")
    with pytest.raises(InputError, match=r"Line 2 .* UTF-8"):
        read_text(tmp_path / "t")
