import os

import pytest

from damrisk_nb.files.grid import split_block
from damrisk_nb.files.text import decode, read_bytes, write_atomic
from damrisk_nb.model.errors import InputError, RiskWarning

TEXT = '{"name": "Barrage d’Élan"}\r\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_notepads_encodings(encoding):
    assert decode(TEXT.encode(encoding)) == TEXT


@pytest.mark.skipif(os.name == "nt", reason="Windows reads its own code page")
@pytest.mark.parametrize("data", ["Плотина".encode("cp1251"), "大坝".encode("gbk"), "élevé".encode() + b" \xe9"])
def test_another_code_page_is_warned_of(data):
    with pytest.warns(RiskWarning, match="may be misread"):
        decode(data)


def test_a_named_code_page_and_what_is_not_text():
    assert decode("Плотина".encode("cp1251"), "cp1251") == "Плотина"
    for data, encoding, cause in [
        (b"a", "nonsense", "not an encoding"),
        (b"\xff\xfea", None, "not whole"),
        (b"\x89PNG\0\0\0\0", None, "not text"),
    ]:
        with pytest.raises(InputError, match=cause):
            decode(data, encoding)


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_save_leaves_the_old_file_whole(step, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    write_atomic(path := tmp_path / "dam.json", b"old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(InputError, match="no space left"):
        write_atomic(path, b"new")
    assert read_bytes(path) == b"old" and os.listdir(tmp_path) == ["dam.json"]


def test_folders(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_bytes(tmp_path)
    with pytest.raises(InputError, match="folder does not exist"):
        write_atomic(tmp_path / "missing" / "dam.json", b"")


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("0,5\r\n1,200\r\n", [["0,5"], ["1,200"]]),
        ("a\t\n\t2\n\n", [["a", ""], ["", "2"]]),
        ('"two\nlines"\t1', [["two\nlines", "1"]]),
        ("Piping, left abutment", [["Piping, left abutment"]]),
        ("a;0,5\nb;0,1", [["a", "0,5"], ["b", "0,1"]]),
    ],
)
def test_pasted_blocks(text, rows):
    assert split_block(text) == rows
