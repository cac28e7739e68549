"""Whatever a data file hides, or holds beside its people, is counted and named, or refused."""

import io
import re
import struct
import zipfile
from fractions import Fraction as F
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

from anchorproofs import read_population
from anchorproofs.errors import InputError

FILES = Path(__file__).parent / "files"
OPTIONS = {"column": "x", "scale": "1:5"}
ONE_THREE_FIVE = ((0, 1), (F(1, 2), 1), (1, 1))


def book(*rows, title="Data"):
    made = openpyxl.Workbook()
    made.active.title = title
    for row in rows:
        made.active.append(row)
    return made


def saved(made, *replacements):
    """The bytes of a workbook, with each (pattern, text) replaced in its XML."""
    plain, edited = io.BytesIO(), io.BytesIO()
    made.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            part = source.read(name).decode()
            for pattern, text in replacements:
                part = re.sub(pattern, text, part)
            target.writestr(name, part)
    return edited.getvalue()


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("id,x\n1,1\n2,3\n3,5\nMin,1\nStd. dev.,2\nN,3\n", "3 rows left out as a summary (row 5 'Min', row 6 'Std"),
        ("id,x\nP1,1\nP2,3\nMean,2\nP3,5\n", "1 row left out as a summary (row 4 'Mean')"),
        ("who,x\nAnn,1\nMax,3\nBo,5\n\nAverage,3\nMax,5\n", "2 rows left out as a summary (row 6 'Average', row 7"),
        ("who,x\nAnn,1\nMean,1\nBo,3\nCy,5\nMean,4\n", "2 rows left out as a summary"),
        ("id,age,x\n1,20,1\n2,30,3\n3,40,5\n,Median:,3\n", "1 row left out as a summary (row 5 'Median:')"),
        ("x,note\n1,\n3,\n5,\n3,mean\n", "1 row left out as a summary (row 5 'mean')"),
        ("area,x\nNorth,1\nNorth,3\nNorth Total,4\nSouth,5\n", "1 row left out as a summary (row 4 'North Total')"),
        ("who,x\nAnn,1\nBo,3\nMax,5\n", "1 row read as a person, and not as a summary (row 4 'Max')"),
        ("income,x\nAverage,1\nLow,3\nAverage,5\n", "2 rows read as a person, and not as a summary"),
        ("id,x\n# 1,1\n# 2,3\n# 3,5\n", "3 rows read as a person, and not as a comment"),
        ("id,x\n1,1\n# one, two, 3\n2,3\n# seen, twice\n3,5\n", "2 rows left out as a comment (row 3"),
        ("x\n1\n# 2\n3\n5\n", "1 row left out as a comment (row 3 '# 2')"),
        ("Poll\nSpring\nid,x\n1,1\n2,3\n3,5\n", "2 rows above it as a title"),
        ("id,x\n1,1\n2,3\n\n,5\n", "1 row read below a blank row or a summary (row 5)"),
        ("x\n1/5\n3\n5 / 5\n", "as 1/5 is 1"),
    ],
)
def test_three_people_are_told_from_the_rows_around_them(read, text, note):
    survey = read(text, **OPTIONS)
    assert survey.atoms == ONE_THREE_FIVE and note in survey.summary()


@pytest.mark.parametrize(
    "text",
    [
        "opinion,x\nMeans testing is fair,1\nCount me in,3\nTotal nonsense,5\n",
        "group,x\n1,1\n1,1\n2,1\ncontrol,3\ncontrol,5\n",
        "income,x\nLow,1\nAverage,3\nAverage,5\n",
        "income,x\nAbove average,1\nLow,3\nBelow average,5\n",
        "x,sex\n1,F\n3,M\n5,M\n",
        "age,x\n20,1\n30,3\nRefused,5\n",
    ],
)
def test_words_that_name_no_statistic_leave_no_one_out(read, text):
    assert read(text, **OPTIONS).used == text.count("\n") - 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,x\n1,1\n2,3\n3,5\nMittelwert,3\n", "row 5 starts with 'Mittelwert'.*a summary or a person"),
        ('id,x\n1,"2,5"\n2,3\n', "row 2.*'2,5' could be two answers or the decimal 2.5"),
        ('id,x\n1,"4,2"\n2,3\n', "could be two answers"),
        ('id,x\n1,"4,9"\n2,3\n', "could be two answers"),
        ("id;x\n1;2,3\n2;3\n", "could be two answers"),
        ("id,x\n1,3/2\n", "3/2 could be 3/2 or 3 out of 2"),
        ("x\n1\n5\nMean: 3\n", "row 4.*is not a number"),
        ("id,x\n1,300%\n", "out of 100, and the scale is 1:5"),
    ],
)
def test_a_row_with_two_readings_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, **OPTIONS, missing="9")


@pytest.mark.parametrize("text", ['id,x\n1,"2,5"\n2,"3,0"\n', "id;x\n1;2,5\n2;4,5\n"])
def test_the_rest_of_the_file_can_show_that_a_comma_is_a_decimal_mark(read, text):
    assert read(text, **OPTIONS).atoms[0] == (F(3, 8), 1)


@pytest.mark.parametrize(("text", "scale"), [("x\n1\n2\n5\n2.67\n", "1:5"), ("x\n0.2\n0.5\n", "0:100")])
def test_answers_that_may_be_means_or_shares_are_named(read, text, scale):
    assert "between the points of the scale (row" in read(text, scale=scale).summary()


@pytest.mark.parametrize(
    ("value", "shown", "scale"),
    [(0.07, "0.0%", "0:100"), (0.07, "0%", None), (7, '0"%"', "0:100"), (7, r"0\%", "0:100"), ("7%", "@", "0:100")],
)
def test_a_percentage_is_read_as_it_shows(read, value, shown, scale):
    made = book(["x"], [value])
    made.active["A2"].number_format = shown
    assert read(saved(made), scale=scale).atoms == ((F(7, 100), 1),)


def test_a_number_that_shows_as_a_date_is_refused(read):
    made = book(["x"], [3])
    made.active["A2"].number_format = "d-mmm"
    with pytest.raises(InputError, match=r"row 2.*1900-01-03.* is not a number"):
        read(saved(made), **OPTIONS)


def test_the_saved_value_of_a_formula_counts_unless_the_workbook_asks_to_be_recalculated(read):
    made = book(["raw", "x"], [0, 1], [2, "=A3+1"], [4, 5], [None, "=ROUND(AVERAGE(B2:B4),1)"])
    computed = r"<v ?/>|<v></v>", "<v>3</v>"
    with pytest.raises(InputError, match=r"row 3.*only a stand-in"):
        read(saved(made, computed), **OPTIONS)
    survey = read(saved(made, computed, (' fullCalcOnLoad="1"', "")), **OPTIONS)
    assert survey.atoms == ONE_THREE_FIVE
    assert survey.notes == (
        "1 row read from the saved values of formulas (row 3)",
        "1 row left out as a summary (row 5 '=ROUND(AVERAGE(B2:B4),1)')",
    )


def test_a_merged_answer_holds_for_each_of_its_rows_and_a_merged_weight_is_refused(read):
    made = book(["x", "n"], [None, "people"], [1, 2], [None, 3], [5, 1], [], ["Notes"])
    for cells in ("A1:A2", "A3:A4", "A5:A6", "B5:B6"):
        made.active.merge_cells(cells)
    made.active["A7"], made.active["C7"] = None, "Notes"
    assert read(saved(made), **OPTIONS, weights="n").atoms == ((0, 5), (1, 1))
    made = book(["x", "n"], [1, 2], [5])
    made.active.merge_cells("B2:B3")
    with pytest.raises(InputError, match="cells B2:B3 are merged"):
        read(saved(made), **OPTIONS, weights="n")


def test_what_a_sheet_hides_is_read_and_named(read):
    made = book(["id", "x"], [1, 1], [2, 3], [3, 5])
    made.active.row_dimensions[3].hidden = made.active.column_dimensions["B"].hidden = True
    made.active["B2"].number_format, made.active["B4"].font = "?/10", Font(strike=True)
    survey = read(saved(made), **OPTIONS)
    assert survey.atoms == ONE_THREE_FIVE
    assert survey.notes == (
        "column 'x' is hidden, and was read",
        "1 row shown in the format '?/10', but read as stored (row 2)",
        "1 row hidden or filtered out in the sheet, but read (row 3)",
        "1 row struck through, but read as stored (row 4)",
    )


def test_a_hidden_sheet_is_read_only_if_it_is_named_or_alone_has_the_column(read):
    made = book(["x", "y"], [1, 3], title="Old")
    made.create_sheet("New").append(["x"])
    made["New"].append([5])
    made["Old"].sheet_state, made.active = "hidden", 1
    survey = read(saved(made), **OPTIONS)
    assert survey.atoms == ((1, 1),)
    assert survey.notes == ("sheet 'New' was read, and not 'Old' (hidden): choose with --sheet",)
    assert read(saved(made), **OPTIONS, sheet="old").atoms == ((0, 1),)
    assert "sheet 'Old' (hidden) was read" in read(saved(made), column="y", scale="1:5").summary()
    with pytest.raises(InputError, match=r"no sheet 'Next'.*'Old' \(hidden\), 'New'"):
        read(saved(made), **OPTIONS, sheet="Next")
    with pytest.raises(InputError, match="leave out --sheet"):
        read("x\n1\n", sheet="New")


def test_a_strict_workbook_is_refused_by_name(read):
    strict = "schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"
    with pytest.raises(InputError, match="Strict Open XML"):
        read(saved(book(["x"], [1]), strict))


def test_the_weight_of_an_spss_file_is_named_unless_it_is_applied(read):
    plain = (FILES / "poll.sav").read_bytes()
    weighted, options = plain[:76] + struct.pack("<i", 3) + plain[80:], {"column": "shifted", "scale": "1:3"}
    assert read(weighted, **options).notes == ("the file is weighted by 'n', which was not applied: give --weights n",)
    assert read(weighted, **options, weights="N") == read(plain, **options, weights="N")


def test_the_weight_of_a_stata_file_is_named(read):
    plain = (FILES / "poll_stata12.dta").read_bytes()
    # The characteristics follow the last variable's label, and a field of five zeros ends them.
    end = 109 + struct.unpack("<h", plain[4:6])[0] * (1 + 33 + 2 + 49 + 33 + 81) + 2
    svyset = b"_dta".ljust(33, b"\0") + b"_svy_wvar".ljust(33, b"\0") + b"n\0"
    weighted = plain[:end] + b"\1" + struct.pack("<i", len(svyset)) + svyset + plain[end:]
    survey = read(weighted, column="shifted", scale="1:3")
    assert survey.used == 8 and "weighted by 'n'" in survey.summary()


@pytest.mark.parametrize("label", ["Total sample", "All respondents"])
def test_a_last_row_for_the_whole_sample_is_no_person(tmp_path, label):
    (tmp_path / "poll.csv").write_text(f"party,view,n\nLeft,1,10\nRight,7,20\n{label},5,30\n")
    survey = read_population(tmp_path / "poll.csv", column="view", scale="1:7", weights="n")
    assert survey.text == "atoms(0: 1/3, 1: 2/3)" and label in survey.summary


def test_rows_that_stray_quotation_marks_swallow_are_named(tmp_path):
    (tmp_path / "poll.csv").write_text('id,view,note\n1,1,"\n2,7,x\n3,7,"\n4,1,y\n')
    assert (
        "lines that look like rows (row 2)"
        in read_population(tmp_path / "poll.csv", column="view", scale="1:7").summary
    )
