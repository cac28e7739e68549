import json
import shlex
from fractions import Fraction

import pytest


@pytest.mark.exhaustive
def test_a_counterexample_is_saved_verified_and_reproduced(anchorproofs):
    done = anchorproofs("check", "-distortion >= -1.12", "--population", "uniform", "--save", "case.json", "--json")
    case = json.loads(done.stdout)["counterexample"]
    assert (done.returncode, case["values"]) == (1, {"lam": "0"})
    assert anchorproofs("verify", "case.json").returncode == 0
    again = json.loads(anchorproofs(*shlex.split(case["commands"][0])[1:], "--json").stdout)
    assert Fraction(again["high"]) < Fraction("-1.12")


@pytest.mark.exhaustive
def test_a_width_out_of_reach_exits_3_with_the_best_enclosure(anchorproofs):
    done = anchorproofs("eval", "distortion(0)", "--population", "uniform", "--width", "1e-99", "--json")
    assert done.returncode == 3 and "warning" in done.stderr
    assert json.loads(done.stdout)["low"].startswith("1.14159265358979323")


@pytest.mark.exhaustive
@pytest.mark.parametrize("words", [("eval", "1"), ("derive", "1"), ("check", "x <= 1")])
def test_a_warning_is_one_plain_line(anchorproofs, words):
    done = anchorproofs(words[0], f"{words[1]} where q = 2")
    assert [line for line in done.stderr.splitlines() if "never" in line] == ["warning: q is defined, and never used"]


def test_too_many_rounds_for_a_closed_form_are_named_as_the_cause(anchorproofs):
    done = anchorproofs("derive", "P[X(5, 0) <= 1/2]", "--population", "atoms(0: 1, 1: 1)", "--set", "lam=1/2")
    assert done.returncode == 2 and "round by round stops at 4" in done.stderr


def test_a_data_file_is_a_population(anchorproofs, tmp_path):
    (tmp_path / "poll.csv").write_text("answer;count\n1;2\n7;1\n77;5\n")
    options = ["--population", "poll.csv", "--column", "answer", "--weights", "count", "--scale", "1:7"]
    refused = anchorproofs("eval", "theta", *options)
    assert refused.returncode == 2 and "--missing" in refused.stderr
    done = anchorproofs("eval", "theta", *options, "--missing", "77")
    assert done.stdout == "1/5\n" and "dropped" in done.stderr


def test_coverage_lists_unchecked_statements_and_lost_labels(anchorproofs, tmp_path):
    (tmp_path / "paper.tex").write_text(
        r"\newtheorem{lemma}{Lemma}\begin{document}"
        r"\begin{lemma}\label{a}.\end{lemma}\begin{lemma}\label{b}.\end{lemma}\end{document}"
    )
    (tmp_path / "mine.py").write_text(
        "from anchorproofs import claim\nclaim('x <= 1', name='One', label='a')\nclaim('x <= 2', name='Old', label='z')"
    )
    done = anchorproofs("coverage", "paper.tex", "mine.py")
    assert done.returncode == 1
    assert "1 of 2 statements" in done.stdout and "Old has the label z" in done.stdout


def test_coverage_shows_what_it_could_not_tell_and_takes_an_aux_file(anchorproofs, tmp_path):
    (tmp_path / "paper.tex").write_text(r"\begin{thm}\label{a}.\end{thm}\begin{satz}\label{b}.\end{satz}")
    (tmp_path / "mine.py").write_text("from anchorproofs import claim\nclaim('x <= 1', name='One', label='a')")
    done = anchorproofs("coverage", "paper.tex", "mine.py")
    rows = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert done.returncode == 0 and {"Theorem ? a One", "satz b NO CHECK paper.tex:1"} <= set(rows)
    assert rows[-1] == "1 of 1 statements have a check; labelled environments not recognised: 1"
    (tmp_path / "job.aux").write_text(r"\newlabel{a}{{4.2}{1}}")
    assert "Theorem 4.2" in anchorproofs("coverage", "paper.tex", "mine.py", "--aux", "job.aux").stdout


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["check", "distorsion <= 2"], "did you mean distortion"),
        (["check", "x <= 1", "--cases", "0"], "cases must be"),
        (["eval", "distortion", "--population", "uniform", "--set", "lam=1"], "below 1"),
        (["eval", "theta", "--population", "uniform", "--set", "lam"], "--set lam=1/2"),
        (["eval", "theta", "--population", "absent.csv"], "absent.csv"),
        (["derive", "distortion", "--population", "beta(0.5, 0.7)"], "eval"),
        (["sharpen", "distortion <= 2"], "has no C"),
        (["verify", "absent.json"], "cannot read"),
        (["report", "absent.py"], "no file or folder"),
        (["simulate", "--set", "x=1"], "lam alone"),
        (["simulate", "--population", "trees"], "simulate is for populations on"),
        (["region", "E[O] <= 1", "--population", "uniform", "--rule", "U"], "a rule of your own"),
    ],
)
def test_bad_input_exits_2_with_a_hint_and_leaves_nothing(anchorproofs, tmp_path, arguments, hint):
    done = anchorproofs(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert hint in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.exhaustive
def test_eval_prints_a_point_of_a_tree(anchorproofs):
    words = ("eval", "theta", "--population", "tree(a-c: 1, b-c: 1, d-c: 1; a: 4, b: 1, d: 1)")
    assert anchorproofs(*words).stdout == "a-c: 2/5\n"
    assert json.loads(anchorproofs(*words, "--json").stdout)["point"] == "a-c: 2/5"


@pytest.mark.exhaustive
def test_the_help_of_region_offers_no_chain_that_it_refuses(anchorproofs):
    shown = anchorproofs("region", "--help").stdout
    assert "--people" in shown and "--rule" not in shown and "--schedule" not in shown
