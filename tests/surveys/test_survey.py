import subprocess
import sys
from fractions import Fraction as F

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anchorproofs.chains.populations import MOST_STRENGTHS
from anchorproofs.errors import InputError
from anchorproofs.surveys.survey import read_survey

QUARTER_AND_TWO_HALVES = ((F(1, 4), 1), (F(1, 2), 2))


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "answers.xlsx")
        return tmp_path / "answers.xlsx"

    return workbook


@pytest.mark.parametrize(
    "text",
    [
        "id,score\n1,0.5\n2,.25\n3,5e-1\n",
        "id;score\r\n1;0,5\r\n2;0,25\r\n3;,5",
        "'id'\t'SCORE'\r1\t0.5\r2\t0.25\r3\t1/2\r",
        "  id   score\n   1     0,5\n   2\t0,25\n   3     0,50\n",
        '"id", "Score"\n1,"0,5"\n2,"0,25"\n3,"0,5"\n',
        "id|score\n1|50%\n2|25 %\n3|50%\n",
        "Survey of 1996, wave 2\n\nid,score\n1,0.5\n2,0.25\n3,0.5\n\n\n",
        "score\nid;score\n1;0,5\n2;0,25\n3;0,5\n;\n",
        "sep=;\nid;score\n1;0.5\n2;0.25\n3;0.5\n",
        'note,score\n"a; b\nc",0.5\nAnn Lee,0.25\n,0.5\n',
        '"score"\n"1" 0.5\n"2" 0.25\n"3" 0.5\n',
        "score\n0,5\n0,25\n0,5\n",
        "id,score\n1,0.5\n# checked\n2,0.25\n3,0.5\nTotal,1\n",
    ],
)
def test_a_table_is_read_however_it_was_saved(read, text):
    survey = read(text, column="score")
    assert (survey.atoms, survey.used, survey.dropped) == (QUARTER_AND_TWO_HALVES, 3, 0)


@pytest.mark.parametrize(
    "text",
    ["0.5\n0.25\n0.5", "0,5\n0,25\n0,5", "My poll\nleft right\n.5\n.25\n.5", ",x\n0,0.5\n1,0.25\n2,0.5"],
)
def test_a_single_column_needs_no_name(read, text):
    assert read(text).atoms == QUARTER_AND_TWO_HALVES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_are_recognised_and_only_a_code_page_is_assumed(read, encoding):
    survey = read("côté;id\n0,5;1\n0,25;2\n0,5;3\n".encode(encoding), column="CÔTÉ")
    assert survey.atoms == QUARTER_AND_TWO_HALVES
    assert ("Windows-1252" in survey.summary()) == (encoding == "cp1252")


@pytest.mark.parametrize("scale", ["-3:3", "−3 : 3", (-3, 3), (-3.0, F(3))])
def test_a_scale_is_mapped_exactly_onto_the_unit_interval(read, scale):
    assert read("x\n3\n−3\n-1\n+3.0\n", scale=scale).atoms == ((0, 1), (F(1, 3), 1), (1, 2))


@pytest.mark.parametrize("missing", ["77, Refused", [77, "refused"]])
def test_gaps_and_missing_codes_are_dropped_and_counted(read, missing):
    survey = read("x\n1\nNA\n\n77.0\nREFUSED\n7\n\n", column="x", scale="1:7", missing=missing)
    assert survey.summary() == "2 rows used, 4 dropped, 2 distinct values"


def test_weights_add_up_and_missing_codes_do_not_apply_to_them(read):
    survey = read("x,n\n1,77\n2,0\n3,0.5\n1,1\n77,5\n2,\n", weights="n", scale="1:3", missing="77")
    assert (survey.atoms, survey.used, survey.dropped) == (((0, 78), (1, F(1, 2))), 3, 3)
    assert "2 rows had an empty or zero weight" in survey.notes


def test_columns_without_a_header_are_called_v1_and_so_on(read):
    assert read("0,5\n1,7\n", column="V1").atoms == ((0, 1), (1, 1))
    assert read("1,16\n2,103\n", weights="V2", scale="1:2").atoms == ((0, 16), (1, 103))


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ('x,n\n0.5,"1,234"\n', 1234),
        ("x;n\n0,5;1.234\n", 1234),
        ("x;n\n0,5;1,234\n", F(1234, 1000)),
        ("x;n\n1;1 234,5\n", F(12345, 10)),
        ("x,n\n1,1.234\n", F(1234, 1000)),
    ],
)
def test_the_rest_of_the_file_settles_what_a_mark_before_three_digits_means(read, text, weight):
    assert read(text, weights="n").atoms[0][1] == weight


def test_values_closer_than_floats_can_tell_stay_apart_and_in_order(read):
    atoms = read(f"0.5{'0' * 30}1\n0.5\n").atoms
    assert atoms == ((F(1, 2), 1), (F(1, 2) + F(1, 10**32), 1))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            "Title\n\nid,x\n1,3\n2,77\n",
            {"column": "x", "scale": "1:7"},
            "row 5, column 'x': 77 is off .*--missing",
        ),
        ("x\n3\n", {}, "row 2.*off the scale 0:1.*--scale"),
        ("x\n0.5\nrefused\n", {}, "row 3.*'refused' is not a number.*--missing"),
        ("x\nabout 0.5\n0.5\n", {}, "row 2.*is not a number"),
        ("x\ninf\n0.5\n", {}, "row 2.*is not a number"),
        ("x\n0.5\n1e999999999\n", {}, "row 3.*is not a number"),
        ("x\n50%\n", {"scale": "1:7"}, "row 2.*leave out --scale"),
        ("id,selfLR\n1,1\n", {"column": "selfRL"}, "Did you mean 'selfLR'.*--column"),
        ("id,x\n1,1\n", {}, "--column.*id, x"),
        ("x,x\n1,1\n", {"column": "x"}, "columns 1 and 2"),
        ("x,n\n1,1\n", {"column": "x", "weights": "count"}, "no column 'count'.*--weights"),
        ("x,n\n1,1\n", {"column": "x", "weights": "x"}, "both name"),
        ("x,n\n1,-2\n", {"weights": "n"}, "row 2, column 'n'.*negative"),
        ('x,n\n1,"1,234"\n', {"weights": "n"}, "row 2.*could be 1.234 or 1234"),
        ("x;n\n1;1.234\n", {"weights": "n"}, "row 2.*could be 1.234 or 1234"),
        ("id,x\n1,0\n2,0,5\n3,1\n", {"column": "x"}, "row 3.*3 cells.*decimal comma"),
        ("id x y\n1 0 1\n2 1\n3 1 1\n", {"column": "x"}, "row 3.*2 cells.*NA"),
        ('x,note\n1,a\n0,"b\n1,c\n', {"column": "x"}, "row 3 has a quotation mark"),
        ("x,lam\n0,0\n1,1\n", {"anchoring": "lam"}, r"row 3, column 'lam'.* 1 is outside \[0, 1\).*below 1"),
        ("x,lam\n1,-0.1\n", {"anchoring": "lam"}, "row 2.*-0.1 is outside"),
        ("x,lam\n1,75\n", {"anchoring": "lam", "scale": "0:100"}, "row 2.*75 is outside.*75%"),
        ("x;lam\n1;1,234\n", {"anchoring": "lam"}, "row 2.*1,234 is outside"),
        ("x,n,lam\n1,1,0\n1,0,2\n", {"weights": "n", "anchoring": "lam"}, "row 3, column 'lam'.*2 is outside"),
        ("x,n,lam\n1,-1,\n", {"weights": "n", "anchoring": "lam"}, "row 2, column 'n'.*negative"),
        ("x,lam\n1,high\n", {"anchoring": "lam"}, "row 2, column 'lam'.*'high' is not a number.*75%"),
        ("x,lam\n1,\n0,NA\n", {"anchoring": "lam"}, "'lam' has no strength.*--anchoring"),
        ("x,lam\n1,0\n", {"anchoring": "lamb"}, "Did you mean 'lam'.*--anchoring"),
        ("x,lam\n1,0\n", {"column": "LAM", "anchoring": "lam"}, "--column and --anchoring both name"),
        ("x,lam\n1,0\n", {"weights": "lam", "anchoring": "lam"}, "--weights and --anchoring both name"),
        ("x\nNA\n", {}, "no usable answer"),
        ("", {}, "no table"),
        ("x\n1\n", {"scale": "1-7"}, "--scale 1:7"),
        ("x\n1\n", {"scale": "7:1"}, "must rise"),
        (b"\xd0\xcf\x11\xe0", {}, "save its table as CSV or xlsx"),
        (b"PK\x03\x04 cut short", {}, "not a readable xlsx"),
        (b"\x89PNG\r\n\0\0\0\rIHDR", {}, "not a text file"),
    ],
)
def test_what_cannot_be_read_in_one_way_is_an_error_that_names_the_place_and_the_fix(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_missing_file_and_a_folder_are_errors(tmp_path):
    with pytest.raises(InputError, match="there is no file"):
        read_survey(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_survey(tmp_path)


def test_a_workbook_is_read_from_the_sheet_that_has_the_column(workbook):
    rows = [["Poll"], [], ["id", "Score"], [1, 0.1 + 0.2], [2], [3, "0.3"], [4, 1.125]]
    survey = read_survey(workbook(About=[["Read me"]], Data=rows), column="score", scale="0:3")
    assert (survey.atoms, survey.used, survey.dropped) == (((F(1, 10), 2), (F(3, 8), 1)), 3, 1)
    assert "sheet 'Data'" in survey.summary()


def test_a_workbook_is_read_from_the_sheet_that_has_the_strengths_too(workbook):
    rows = [["x", "lam"], [0, 0.1 + 0.2], [1, 0.3], [1, "30%"], [0.5], [0.5, 0]]
    path = workbook(About=[["Read me"]], Answers=[["x"], [1]], Both=rows)
    for column in ("x", None):
        survey = read_survey(path, column=column, anchoring="lam")
        assert survey.groups == ((0, ((F(1, 2), 1),)), (F(3, 10), ((0, 1), (1, 2))))
        assert "1 row had no strength, first row 5" in survey.notes
    with pytest.raises(InputError, match=r"no column 'lambda'.*--anchoring one of: x"):
        read_survey(path, column="x", anchoring="lambda")


@pytest.mark.parametrize(
    "text",
    [
        "x,lam\n1,0.75\n7,0\n1,.75\n1,0.0\n",
        "LAM;x\r\n0,75;1\r\n0;7\r\n0,750;1\r\n0,0;1",
        "x\tlam\n1\t75%\n7\t0 %\n1\t3/4\n1\t-0\n",
        "Poll, wave 2, spring\nx,lam\n1,0.75\n7,0\n1,7.5e-1\n1,0\nTotal,1.5\n",
    ],
)
def test_each_strength_gathers_its_own_answers_and_is_not_scaled(read, text):
    survey = read(text, anchoring="lam", scale="1:7")
    assert survey.groups == ((0, ((0, 1), (1, 1))), (F(3, 4), ((0, 2),)))
    assert survey.atoms == ((0, 3), (1, 1))
    assert survey.summary().startswith("4 rows used, 0 dropped, 2 distinct values, 2 strengths from 0 to 0.75")


def test_strengths_without_a_header_are_not_taken_for_decimals(read):
    assert read("1,0\n0,0\n", anchoring="V2").groups == ((0, ((0, 1), (1, 1))),)


def test_each_dropped_row_is_counted_once_and_adds_no_strength(read):
    rows = ["1,2,0.5", "77,1,7", "0,0,0.9", "0,,", "0,1,", "0,1,77.0", "0,1,Refused", "0,1,", "0,1/2,0.5"]
    survey = read("\n".join(["x,n,lam", *rows]), column="x", weights="n", anchoring="lam", missing="77,refused")
    assert survey.groups == ((F(1, 2), ((0, F(1, 2)), (1, 2))),)
    assert survey.summary() == (
        "2 rows used, 7 dropped, 2 distinct values, all of strength 0.5; "
        "2 rows had an empty or zero weight; 4 rows had no strength, first row 6"
    )


def test_a_code_for_no_answer_does_not_drop_the_people_who_are_not_anchored(read):
    survey = read("x,lam\n0,0.5\n1,0\n7,0.0\n", anchoring="lam", scale="1:7", missing="0")
    assert (survey.groups, survey.dropped) == (((0, ((0, 1), (1, 1))),), 1)
    assert survey.summary().count("0 is in --missing, but was kept as a strength") == 1


def test_float_noise_in_text_is_kept_and_pointed_out(read):
    survey = read(f"x,lam\n0,0.3\n1,{0.1 + 0.2}\n", anchoring="lam")
    assert [lam for lam, _ in survey.groups] == [F("0.3"), F("0.30000000000000004")]
    assert "of 0.3 were kept apart" in survey.summary()


def test_the_limit_counts_the_strengths_of_the_rows_that_are_used(read):
    text = "x,n,lam\n" + "".join(f"1,1,{k}%\n" for k in range(MOST_STRENGTHS))
    assert len(read(text + "NA,1,0.98\n1,0,0.99\n", weights="n", anchoring="lam").groups) == MOST_STRENGTHS
    with pytest.raises(InputError, match=f"'lam' has {MOST_STRENGTHS + 1} distinct strengths.*round them"):
        read(text + "1,1,0.99\n", weights="n", anchoring="lam")


def test_a_formula_without_a_saved_value_is_not_taken_for_an_empty_cell(workbook):
    with pytest.raises(InputError, match=r"row 3.*no saved value"):
        read_survey(workbook(Data=[["x"], [0.5], ["=A2/2"]]))


def test_reading_text_does_not_import_the_workbook_library():
    code = "import sys, anchorproofs.surveys.survey; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(
    text=st.text("x01.,; \t\n\"'#-/%e", max_size=30),
    column=st.sampled_from([None, "x", "V1"]),
    weights=st.sampled_from([None, "V2"]),
    anchoring=st.sampled_from([None, "V2", "e"]),
)
def test_any_text_gives_valid_atoms_or_an_input_error(tmp_path_factory, text, column, weights, anchoring):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(text)
    try:
        survey = read_survey(path, column=column, weights=weights, anchoring=anchoring)
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert all(0 <= position <= 1 and weight > 0 for position, weight in survey.atoms)
        assert bool(survey.groups) == bool(anchoring) and all(0 <= lam < 1 for lam, _ in survey.groups)
