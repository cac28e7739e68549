"""Text as people save it. A detector of encodings is most often wrong about short or nearly plain files."""

from pathlib import Path

import pytest

from anchorproofs.decoding import decode
from anchorproofs.errors import InputError

FILE = Path("answers.csv")
TEXTS = {
    "digits": "1\n4\n7\n",
    "a currency": "€\n1\n2\n3\n",
    "a header that starts as a bitmap does": "BMI,view\n22,1\n",
    "a header that starts as a sound file does": "ID3;Größe\n1;1,5\n",
    "punctuation": "view\n1 – Left\nCan’t say\n",
    "an accent at the very end": "view\n1 café",
    "one late accent": "name,view\n" + "Ann,1\n" * 50_000 + "José,2\n",
    "a manuscript": "\\usepackage[latin1]{inputenc}\n\\begin{lemma}[Hölder]\n\f\\end{lemma}\n",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_a_text_comes_back_and_only_a_code_page_is_noted(text, encoding):
    decoded, notes = decode(text.replace("\n", "\r\n").encode(encoding), FILE)
    assert decoded == text
    assert bool(notes) == (encoding == "cp1252" and not text.isascii())


@pytest.mark.parametrize("end", [b"\x1a", b"\0" * 500])
def test_padding_is_dropped(end):
    assert decode(b"view\n1\n" + end, FILE) == ("view\n1\n", ())


def test_an_empty_file_has_an_empty_text():
    assert decode(b"", FILE) == ("", ())


@pytest.mark.parametrize("content", ["мнение\n1\n2\n".encode("cp1251"), "見解、左\n1\n2\n".encode("shift_jis")])
def test_another_code_page_keeps_its_numbers(content):
    text, notes = decode(content, FILE)
    assert text.endswith("\n1\n2\n") and "Windows-1252" in notes[0]


@pytest.mark.parametrize(
    "content", [bytes(range(256)), b"view\n1\0\n" + b"2\n" * 500, "view\n1\n".encode("utf-16")[:-1]]
)
def test_what_is_no_text_is_refused(content):
    with pytest.raises(InputError, match=r"answers\.csv is not .* UTF-8"):
        decode(content, FILE)
