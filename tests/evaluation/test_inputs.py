"""Data files and large populations, from Python and from the command line."""

import json
import pickle
import shlex
from fractions import Fraction

import openpyxl
import pytest

from anchorproofs import InputError, check, evaluate, read_population
from anchorproofs.chains.populations import Grouped
from anchorproofs.claims.witnesses import shown
from anchorproofs.evaluation import inputs
from anchorproofs.language.reading.population_text import has_groups, parse_population
from anchorproofs.surveys import survey
from anchorproofs.surveys.scale import parse_coding

TEXT = "atoms(0: 1/8 @ 1/5, 0: 3/8 @ 3/4, 1/2: 1/2 @ 1/5)"
OPTIONS = {"scale": "1:7", "weights": "n", "anchoring": "lam"}
FLAGS = ["--population", "poll.csv", "--scale", "1:7", "--weights", "n", "--anchoring", "lam"]


@pytest.fixture
def poll(tmp_path):
    (tmp_path / "poll.csv").write_text("answer;n;lam\n1;3;0,75\n1;1;0,2\n4;4;0,2\n7;9;\n")
    return read_population(tmp_path / "poll.csv", **OPTIONS)


def test_a_column_of_strengths_gives_the_joint_law(poll):
    assert isinstance(poll, Grouped) and has_groups(poll)
    assert (poll.text, poll.groups) == (TEXT, parse_population(TEXT).groups)
    assert poll.points == parse_population("atoms(0: 1, 1/2: 1)").points
    assert (poll.used, poll.dropped, poll.options) == (3, 1, OPTIONS)
    assert evaluate("E[U]", population=poll).exact == "1/4"


def test_files_that_differ_only_in_their_strengths_are_different_populations(poll, tmp_path):
    (tmp_path / "other.csv").write_text("answer;n;lam\n1;3;0,7\n1;1;0,2\n4;4;0,2\n")
    assert read_population(tmp_path / "other.csv", **OPTIONS) != poll
    assert len({poll, read_population(tmp_path / "poll.csv", **OPTIONS)}) == 1


def test_it_pickles_with_its_origin(poll):
    copy = pickle.loads(pickle.dumps(poll))
    assert (copy, copy.text, copy.summary, copy.options) == (poll, TEXT, poll.summary, OPTIONS)


def test_a_long_one_is_shown_by_the_name_of_its_file(tmp_path):
    (tmp_path / "long.csv").write_text("x,lam\n" + "".join(f"{k}%,0.{k % 3}\n" for k in range(50)))
    assert shown(read_population(tmp_path / "long.csv", anchoring="lam")) == f"the 50 values in {tmp_path / 'long.csv'}"


def test_the_line_to_keep_reads_the_strengths_again(poll):
    assert 'anchoring="lam")' in check("E[U] <= 1/2", population=poll).claim_line


@pytest.mark.exhaustive
def test_a_counterexample_is_reproduced_from_the_file_and_verified_without_it(anchorproofs, poll, tmp_path):
    done = anchorproofs("check", "E[U] >= 1/2", *FLAGS, "--save", "case.json", "--json")
    assert done.returncode == 1 and "2 strengths from 0.2 to 0.75" in done.stderr
    result = json.loads(done.stdout)
    assert result["population"] == result["counterexample"]["population"] == TEXT
    words = shlex.split(result["counterexample"]["commands"][0])[1:]
    assert words[2:] == FLAGS
    assert Fraction(anchorproofs(*words).stdout) == Fraction(1, 4)
    (tmp_path / "poll.csv").unlink()
    assert anchorproofs("verify", "case.json").returncode == 0


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", [[], ["--population", "mixed"], ["--population", "beta(2, 5)"]])
def test_anchoring_without_a_file_says_how_else_to_give_strengths(anchorproofs, population):
    done = anchorproofs("eval", "E[U]", *population, "--anchoring", "0.9")
    assert done.returncode == 2 and "--set lam=0.9" in done.stderr


@pytest.mark.exhaustive
def test_the_experiments_refuse_to_overwrite_peoples_own_strengths(anchorproofs, poll):
    done = anchorproofs("simulate", *FLAGS, "--bins", "10")
    assert done.returncode == 2 and "leave out --anchoring" in done.stderr


def test_a_value_for_lam_is_said_to_change_no_strength(anchorproofs, poll):
    done = anchorproofs("eval", "E[X(1, 0)]", *FLAGS, "--set", "lam=0.9", "--json")
    assert json.loads(done.stdout)["exact"] == evaluate("E[X(1, 0)]", population=poll).exact
    assert "--set lam changes no one's strength" in done.stderr


@pytest.fixture
def waves(tmp_path):
    book = openpyxl.Workbook()
    for sheet, answer in ((book.active, 0), (book.create_sheet("Wave 2"), 0.75)):
        sheet.append(["x"])
        sheet.append([answer])
    book.save(tmp_path / "waves.xlsx")
    return tmp_path / "waves.xlsx"


def test_the_line_to_keep_names_the_sheet(waves):
    assert 'sheet="Wave 2")' in check("E[U] >= 1/2", population=read_population(waves, sheet="Wave 2")).claim_line


@pytest.mark.exhaustive
def test_a_counterexample_is_reproduced_from_the_same_sheet(anchorproofs, waves):
    done = anchorproofs("check", "E[U] <= 1/2", "--population", waves.name, "--sheet", "Wave 2", "--json")
    words = shlex.split(json.loads(done.stdout)["counterexample"]["commands"][0])[1:]
    assert Fraction(anchorproofs(*words).stdout) == Fraction(3, 4)


def test_the_limit_on_atoms_counts_the_distinct_ones_that_are_used(tmp_path, monkeypatch):
    monkeypatch.setattr(survey, "MOST_ATOMS", 101)
    path, rows = tmp_path / "many.csv", "x,n,lam\n" + "".join(f"{k}%,1,0\n{k / 100},2,0.5\n" for k in range(101))
    path.write_text(rows + "0.123,0,0\n")
    assert len(read_population(path, column="x", weights="n").points) == 101
    with pytest.raises(InputError, match=r"limit of 101: round the answers"):
        read_population(path, column="x")
    with pytest.raises(InputError, match=r"limit of 101: round "):
        read_population(path, weights="n", anchoring="lam")


@pytest.mark.parametrize(("form", "entry"), [("atoms", "{}/10^6: 1"), ("histogram", "{}")])
def test_a_population_written_with_too_many_entries_is_refused(form, entry):
    text = f"{form}({', '.join(map(entry.format, range(survey.MOST_ATOMS + 1)))})"
    with pytest.raises(InputError, match=r"200,001 atoms or bins, and the limit .*: round"):
        evaluate("E[U]", population=text)


def test_a_check_takes_fewer_atoms_than_one_case_does(poll, monkeypatch):
    monkeypatch.setattr(inputs, "MOST_CHECKED_ATOMS", 2)
    with pytest.raises(InputError, match="has 3 atoms or bins, and the limit is 2"):
        check("E[U] <= 1/2", population=poll)
    assert inputs.family_or_population(poll, for_one_case=True) is poll


@pytest.mark.parametrize(("scale", "rounding"), [("0:1", "4 decimal places"), ("0:1000000", "multiples of 100")])
def test_the_advice_on_rounding_fits_the_scale(scale, rounding):
    assert f"to {rounding} or coarser" in str(survey._too_many_atoms(parse_coding(scale, ()), 0))
