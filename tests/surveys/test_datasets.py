"""Files of Stata and SPSS. Those in `files/` all hold this made-up table, the Stata ones with `lam` in four bytes.

    view                          lam       n    shifted        word
    1 "1. Disagree"               0.9       2    1 "0 - Left"   Agree
    3 "3. Agree"                  0.9       1    2 "1"          agree
    3 "3. Agree"                  0.25      1    2 "1"          Disagree
    2 "2. Neutral"                -1 or .   0.5  2 "1"
    9 "9. Haven't thought ..."    0.9       1    1 "0 - Left"   Neutral
    -8 or .a "Don't know"         0.9       1    1 "0 - Left"
    -9 or .b "Refused"            0.9       1    2 "1"
    .                             .         .    2 "1"

The SPSS files declare -9 to -8 missing in `view`, and -1 in `lam`. `shifted` also labels 3 as "2 - Right".
"""

import gzip
import struct
from fractions import Fraction as F
from pathlib import Path

import pytest

from anchorproofs.errors import InputError
from anchorproofs.surveys.survey import read_survey

FILES = Path(__file__).parent / "files"
SPSS, STATA = (FILES / "poll.sav").read_bytes(), (FILES / "poll.dta").read_bytes()


@pytest.mark.parametrize("name", ["poll.sav", "poll.zsav", "poll.dta", "poll_stata12.dta"])
def test_codes_weights_and_strengths_are_read_and_declared_gaps_are_named(name):
    survey = read_survey(FILES / name, column="VIEW", scale="1:3", missing="9", weights="n", anchoring="lam")
    assert survey.groups == ((F(1, 4), ((1, 1),)), (F(9, 10), ((0, 2), (1, 1))))
    assert (survey.used, survey.dropped) == (3, 5)
    codes = ".a Don't know, .b Refused" if name.endswith("dta") else "-8 Don't know, -9 Refused"
    assert f"the file marks 'view' as missing in 2 of its rows ({codes})" in survey.notes


def test_words_match_labels_and_text():
    words = "agree,neutral,disagree"
    by_label = read_survey(FILES / "poll.dta", column="view", scale=words, missing="haven't thought about it")
    assert by_label.atoms == ((0, 2), (F(1, 2), 1), (1, 1))
    by_text = read_survey(FILES / "poll.sav", column="word", scale=words)
    assert (by_text.atoms, by_text.dropped) == (by_label.atoms, 4)


def test_a_number_in_missing_is_a_code_and_not_a_label():
    assert read_survey(FILES / "poll.sav", column="shifted", scale="1:3", missing="1").atoms == ((F(1, 2), 5),)


def test_a_gzipped_file_with_a_label_in_another_encoding_is_read_with_a_note(tmp_path):
    (tmp_path / "poll.gz").write_bytes(gzip.compress(SPSS.replace(b"Refused", b"Refus\xe9e")))
    survey = read_survey(tmp_path / "poll.gz", column="view", scale="1:3", missing="9")
    assert "Refusée" in survey.summary() and "Latin-1" in survey.summary()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (SPSS, {"column": "view", "scale": "1:3"}, "row 5, column 'view': 9 .*Haven't thought.* is off the scale"),
        (STATA, {"column": "shifted", "scale": "0:2"}, "'0 - Left' is stored as 1"),
        (STATA, {"column": "veiw"}, "Did you mean 'view'"),
        (STATA[:-100], {"column": "view"}, "Stata .*cut short"),
        (SPSS[:-40], {"column": "view"}, "could not be read as a file of SPSS"),
        (SPSS[:80] + struct.pack("<i", 10**8) + SPSS[84:], {"column": "view"}, "over 5,000,000 rows"),
    ],
    ids=["undeclared code", "shifted labels", "no column", "short Stata", "short SPSS", "too many rows"],
)
def test_a_fault_is_an_error_that_names_it(tmp_path, content, options, message):
    (tmp_path / "poll").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_survey(tmp_path / "poll", **options)


def test_a_crash_of_the_library_is_an_error_too(tmp_path, monkeypatch):
    (tmp_path / "pyreadstat.py").write_text("import os\nos._exit(139)\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match="its reader crashed"):
        read_survey(FILES / "poll.sav", column="view")
