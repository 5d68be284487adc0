import os

import pytest

from beamsmith import limits
from beamsmith.errors import InputError
from beamsmith.formats.text import read_text, to_number

TEXT = "Größe in µm, 5°\nsecond line\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, ending):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_a_cyrillic_code_page_is_recognised_or_can_be_named(tmp_path):
    text = "Антенная решётка из восьми элементов для диапазона двух метров\n1 2 3\n"
    (tmp_path / "a").write_bytes(text.encode("cp1251"))
    assert read_text(tmp_path / "a") == read_text(tmp_path / "a", "cp1251") == text


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"text\n\x89PNG\x00\x00\x01\x02" + b"x" * 40, None, "line 2: binary data"),
        (b"a\nb\n\xff", "utf-8", "line 3: this is not valid utf-8"),
        ("abc".encode("utf-16")[:-1], None, "not valid utf-16"),
        (b"a", "klingon", "unknown `encoding`"),
        (b"a", "hex", "unknown `encoding`"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, encoding, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a", encoding)


def test_only_an_ordinary_file_within_the_limit_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.Limit("bytes in a file", 3))
    (tmp_path / "big").write_text("1234")
    cases = {tmp_path / "big": "too many bytes", tmp_path: "folder", tmp_path / "x": "no such file"}
    for path, message in (cases | {os.devnull: "device|no such"}).items():
        with pytest.raises(InputError, match=message):
            read_text(path)


@pytest.mark.parametrize("word", ["nan", "inf", "1_000", "1e999", "0x10", "", "١٢"])
def test_only_plain_finite_numbers_are_numbers(word):
    with pytest.raises(InputError):
        to_number(word)
