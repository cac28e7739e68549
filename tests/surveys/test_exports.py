"""Surveys as other programs export them: further headers, labels, words and gzip."""

import csv
import gzip
import io
from fractions import Fraction as F

import openpyxl
import pytest

from anchorproofs import read_population
from anchorproofs.errors import InputError
from anchorproofs.surveys import formats
from anchorproofs.surveys.survey import read_survey

ENDS_AND_MIDDLE = ((0, 1), (F(1, 2), 1), (1, 1))
WORDS = "Disagree,Neutral,Agree"
NAMES = "StartDate,ResponseId,Q2\n"
QUESTIONS = 'Start Date,Response ID,"Rate each party,\nfrom left to right - 2"\n'
IDS = '"{""ImportId"":""startDate""}","{""ImportId"":""_recordId""}","{""ImportId"":""QID2""}"\n'
PEOPLE = "2024-05-01 09:00,R_a,1\n2024-05-01 09:30,R_b,4\n2024-05-02 11:00,R_c,7\n"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (NAMES + QUESTIONS + IDS + PEOPLE, "rows 2 and 4 were skipped as headers"),
        (NAMES + QUESTIONS + PEOPLE, "row 2 was skipped as a header"),
        (NAMES + IDS + PEOPLE, "row 2 was skipped as a header"),
        (NAMES + PEOPLE + QUESTIONS + IDS, "rows 5 and 7 were skipped as headers"),
        (NAMES + "Anfangsdatum,Antwort-ID,Wo stehen Sie\n" + PEOPLE, "row 2 was skipped as a header"),
        ("V1,Q2,\nResponseID,4,\nR_a,1,\nR_b,4,\nR_c,7,\n", "row 2 was skipped as a header"),
        ("Q2\nParty 2\n{'ImportId': 'QID2'}\n1\n4\n7\n", "rows 2 and 3 were skipped as headers"),
        (",Q2\n0,Party\n1,{'ImportId': 'QID2'}\n2,1\n3,4\n4,7\n", "rows 2 and 3 were skipped as headers"),
        ("Respondent ID,Q2\n,Response\n11,1\n12,4\n13,7\n", "row 2 was skipped as a header"),
        ("Respondent ID,Q1,Q2\n,Response,\n11,a,1\n12,b,4\n13,c,7\n", "row 2 was skipped as a header"),
        ("Q1,Q2\nAge,Where do you stand?\n30,1\n41,4\n52,7\n", "row 2 was skipped as a header"),
    ],
)
def test_further_headers_are_skipped_and_named_and_count_as_no_one(read, text, note):
    survey = read(text, column="Q2", scale="1:7")
    assert (survey.atoms, survey.used, survey.dropped, survey.notes) == (ENDS_AND_MIDDLE, 3, 0, (note,))


def test_a_workbook_has_its_further_header_skipped_too(tmp_path):
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(NAMES + QUESTIONS + PEOPLE)):
        book.active.append(row)
    book.save(tmp_path / "answers.xlsx")
    assert read_survey(tmp_path / "answers.xlsx", column="Q2", scale="1:7").atoms == ENDS_AND_MIDDLE


@pytest.mark.parametrize(
    ("text", "used", "dropped"),
    [
        (NAMES + "2024-05-01,R_z,Right 7\n" + IDS + PEOPLE, 4, 0),
        (NAMES + "unknown,lost,4\n" + PEOPLE, 4, 0),
        (NAMES + "unknown,lost,Refused\n" + PEOPLE, 3, 1),
        (NAMES + ",,\n,R_z,\n" + PEOPLE, 3, 1),
        ("Respondent ID,Q1,Q2\n,Response,4\n12,Agree,7\n", 2, 0),
        ("name,Q2\nfirst,1 - Very liberal\nsecond,4\n", 2, 0),
    ],
)
def test_a_first_respondent_is_not_taken_for_a_header(read, text, used, dropped):
    survey = read(text, column="Q2", scale="1:7", missing="refused")
    assert (survey.used, survey.dropped) == (used, dropped)


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ("1 - Very liberal", "7 – Very conservative"),
        ("Left 1", "Right 7"),
        ("1. Not at all", "7) Most of the time"),
        ("Left (1)", "(7) Right"),
        ("1=None", "Right: 7"),
        ("1 (links)", "Right-7"),
        ('"Left\n1"', "7Right"),
        ("<b>1</b><br />left", '"<span class=end>Right&nbsp;7</span>"'),
        ("1 -- Left", "Right -- 7"),
        ("(1) 1. Left", "(7) 7 - Right"),
        ("1 左", '"7 - Yes, always"'),
    ],
)
@pytest.mark.parametrize("row", ["{}\n", "{};a b\n"])
def test_labelled_ends_are_read_by_their_numbers_beside_bare_ones(read, low, high, row):
    survey = read("".join(map(row.format, ["view", low, "4", high])), column="view", scale="1:7")
    assert survey.atoms == ENDS_AND_MIDDLE
    assert "an answer with a label was read by its number" in survey.summary()


@pytest.mark.parametrize("column", ["view", None])
@pytest.mark.parametrize("count", [1, 5])
def test_a_semicolon_may_stand_in_a_label(read, column, count):
    survey = read("view\n1. Liberal\n" + "4. Moderate; middle of the road\n" * count, column=column, scale="1:7")
    assert survey.atoms == ((0, 1), (F(1, 2), count))


def test_a_labelled_number_keeps_its_sign(read):
    assert read("view\nLeft -3\n0 - Centre\n+3 Right\n", scale="-3:3").atoms == ENDS_AND_MIDDLE
    assert read("view\n−3 - Left\nCentre - 0\nRight (3)\n", scale="-3:3").atoms == ENDS_AND_MIDDLE


@pytest.mark.parametrize(
    "cell",
    [
        "1-2",
        "3 to 5",
        "5 or more",
        "More than 5",
        "about 3",
        "5+",
        "<3",
        "2-Jan",
        "Q1",
        "Question 1",
        "1st",
        "Left .5",
        "1 Left,2 Right",
        "1 Left; Centre",
        "(2) 1. Left",
    ],
)
def test_a_cell_that_is_not_one_number_and_a_label_is_refused(read, cell):
    with pytest.raises(InputError, match=r"row 3.* is not a number"):
        read(f'id,view\n1,4\n2,"{cell}"\n', column="view", scale="1:7")


@pytest.mark.parametrize("missing", ["99", "refused", "99 - Refused"])
def test_a_labelled_code_is_dropped_by_its_number_or_its_words(read, missing):
    assert read("view\n4\n99 - Refused\n", scale="1:7", missing=missing).dropped == 1


def test_no_answer_that_lies_on_the_scale_is_pointed_out(read):
    assert '"8 - Don\'t know" was counted as an answer' in read("view\n4\n8 - Don't know\n", scale="0:10").notes


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("view\nAGREE\n disagree \nNeutral\n", WORDS),
        ("Agree\nDisagree\nNeutral\n", WORDS),
        ("view\n3 - Agree\nDisagree (1)\nNeutral\n", ["Disagree", "Neutral", "Agree"]),
        ("my view\nNot  at all\nA\u00a0little\nVeryMuch\n", " not at all , a little,Very much"),
        ("view\nNone\nSome\nTotal\n", "None,Some,Total"),
        ("view\nLeft\n2.0\nRight\n", "Left,2,Right"),
        ('view\n"No, never"\nCan’t say\nYes: always\n', '"No, never",Can\'t say,Yes: always'),
        ("view\n0,5\n1\n1,5\n", "0,5:1,5"),
    ],
)
def test_words_stand_at_equal_steps_whatever_their_case_and_spacing(read, text, scale):
    survey = read(text, scale=scale)
    assert (survey.atoms, survey.dropped) == (ENDS_AND_MIDDLE, 0)


@pytest.mark.parametrize("scale", [["No, never", "Yes"], (1, 7)])
def test_the_options_that_a_population_keeps_read_it_again(tmp_path, scale):
    path = tmp_path / "answers.csv"
    path.write_text(f'view\n"{scale[0]}"\n"Sorry, no"\n{scale[1]}\n')
    population = read_population(path, scale=scale, missing=["Sorry, no"])
    assert all(isinstance(value, str) for value in population.options.values())
    assert read_population(path, **population.options) == population


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("view\nAgree\nRefused\n", {}, "'Agree' is not a number.*--scale \"Disagree"),
        ("view\nRefused\nLeft\n4\n", {"column": "view", "scale": "1:7"}, "row 2.*not read: 'Left'"),
        ("view\nStrongly agree\nAgree\n", {"scale": WORDS}, "row 2.*It lacks 'Strongly agree'"),
        ("view\nState your view\nAgree\n", {"scale": WORDS}, "row 2.*a second header, delete it"),
        ("view\nAgree\nNone\n", {"scale": WORDS}, "It lacks 'None'"),
        ("view\nAgree\n2\n", {"scale": WORDS}, "It lacks '2'"),
        ("view\n9\n", {}, "off the scale 0:1.*--scale LOW:HIGH"),
        ("view\n77\n35\n", {"scale": "1:7"}, "off it: '35', '77'"),
        ("view\n9\n", {"scale": "1:8"}, "--scale LOW:HIGH"),
        ("view\nRight 10\n", {"scale": "1:7"}, "--scale LOW:HIGH"),
        ("view\n-3 Left\n", {"scale": "1:7"}, "--scale LOW:HIGH"),
        ("view\n9 - Extremely right\n", {"scale": "1:7"}, "--scale LOW:HIGH"),
        ("view\n4\n-9 Far left\n99\n", {"scale": "1:7"}, "--scale LOW:HIGH"),
        ("view\n3\n-1\n-2\n-3\n", {"scale": "1:3"}, "--scale LOW:HIGH"),
        ("view\nAgree\n9 - Strongly agree\n", {"scale": WORDS}, "It lacks 'Strongly agree'"),
        ("view\nLeft\n9\n", {"scale": "Left,2,3,4,5,6,7,8,Right"}, "It lacks '9'$"),
        ("view\n1\n2\n", {"scale": WORDS}, "If the answers are numbers, give their ends"),
        ("view\nIdeology\n4\n", {"column": "view", "scale": "1:7"}, "row 2.*a second header, delete it"),
        ("view\nAgree a little\nAgree a little\n", {"scale": WORDS}, "It lacks 'Agree a little'$"),
        ("view,lam\n1,77\n1,50\n", {"anchoring": "lam"}, "77 is outside.*75%"),
        ("view\n1\nLeft - 3\n", {"scale": "-3:3"}, "row 3.*could be 3 or -3"),
        ("Left 1\n4\nRight 7\n", {"scale": "1:7"}, "'Left 1' could be a header or an answer"),
        ("Party 2\n4\nParty 2\n5\n", {"column": "Party 2", "scale": "1:7"}, "both a header and an answer"),
        ("id,Q2\nPerson,Party - 2\n1,4\n", {"column": "Q2", "scale": "1:7"}, "row 2.*a question or an answer"),
        ("Q2\n2. Place yourself on this scale\n4\n", {"scale": "1:7"}, "row 2.*a question or an answer"),
        ("view\n1\n", {"scale": "1,7"}, "cannot read the scale"),
        ("view\n1\n", {"scale": "No,,Yes"}, "cannot read the scale"),
        ("view\n1\n", {"scale": "No,Yes,no"}, "'no' twice"),
    ],
)
def test_what_may_be_a_real_answer_is_refused_with_no_advice_to_drop_it(read, text, options, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text, **options)
    assert "--missing" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "scale", "codes"),
    [
        ("view\n4\n-9\n99\n8 - Don't know\n", "1:7", "-9,99,8"),
        ("view\n4\n99. Haven't thought much about this\n(-9) -9. Refused\n", "1:7", "99,-9"),
        ("view\nAgree\nPrefer not to say\n", WORDS, "'Prefer not to say'"),
    ],
)
def test_codes_for_no_answer_are_all_named_at_once(read, text, scale, codes):
    with pytest.raises(InputError, match=f"add to --missing: {codes}$"):
        read(text, scale=scale)
    assert read(text, scale=scale, missing=codes.strip("'")).used == 1


def test_a_gzipped_table_is_read_to_its_last_member(read):
    assert read(gzip.compress(b"view\n1\n4\n") + gzip.compress(b"7\n"), scale="1:7").atoms == ENDS_AND_MIDDLE


def test_a_gzip_file_is_refused_if_it_is_cut_short_or_unpacks_past_the_limit(read, monkeypatch):
    packed = gzip.compress(b"1\n" * 1000)
    with pytest.raises(InputError, match="damaged gzip"):
        read(packed[:-9])
    monkeypatch.setattr(formats, "MAX_BYTES", 2000)
    assert read(packed).used == 1000
    with pytest.raises(InputError, match="when unpacked"):
        read(packed + gzip.compress(b"1"))
