import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from anchorproofs import InputError
from anchorproofs.cli import app

PAPER = r"""\newtheorem{lemma}{Lemma}
\newcommand{\one}{1} \newcommand{\bound}{\one} \newcommand{\unused}{2}
\newcommand{\result}[1]{\begin{lemma}\label{b}#1\end{lemma}}
\begin{document}
\begin{lemma}[Easy]\label{a} For every $x$, % surely
  $x \le \bound$. \end{lemma}
\result{$y \le 2$ \input{rest}}
\end{document}
"""
CLAIMS = "claim('x <= 1', name='A', label='a')\nclaim('y <= 2', name='B', label='b')"


@pytest.fixture
def coverage(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*flags, paper=PAPER, claims=CLAIMS, rest="always."):
        for name, text in {"paper.tex": paper, "rest.tex": rest}.items():
            Path(name).write_text(text)
        Path("mine.py").write_text(f"from anchorproofs import claim\n{claims}")
        done = CliRunner().invoke(app, ["coverage", "paper.tex", "mine.py", *flags], catch_exceptions=False)
        return done.exit_code, json.loads(done.stdout) if "--json" in flags else done.stdout

    return run


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [
        (r"$x \le \bound$", "$x\\le%\n\\,\\bound  $", []),
        ("% surely", r"% hardly, by \unused", []),
        (r"{\unused}{2}", r"{\unused}{3}", []),
        (r"{\one}{1}", r"{\one}{ 1 }", []),
        (r"\begin{document}", r"\begin{document}\begin{definition}New.\end{definition} Text.", []),
        (r"x \le", r"x <", ["a"]),
        ("% surely", r"\% surely", ["a"]),
        ("every", "some", ["a"]),
        (r"{\one}{1}", r"{\one}{0}", ["a"]),
        (r"y \le 2", r"y \le 3", ["b"]),
    ],
)
def test_an_edit_since_the_pins_of_format_1_fails_and_spacing_does_not(coverage, old, new, changed):
    shutil.copy(Path(__file__).parents[1] / "data" / "pins-1.json", "paper.pins.json")
    status, found = coverage("--json", paper=PAPER.replace(old, new))
    assert [row["label"] for row in found["statements"] if row["changed"]] == changed
    assert status == len(changed) and all(row["pinned"] for row in found["statements"])


def test_pinning_again_accepts_an_edit_and_keeps_the_pins_of_other_checks_files(coverage):
    assert coverage("--pin")[0] == 0
    status, text = coverage(rest="never.")
    assert status == 1 and "changed: Lemma 2" in text
    coverage("--pin", rest="never.", claims=CLAIMS.split("\n")[1])
    status, text = coverage(rest="never.")
    assert status == 0 and "not pinned" not in text


def test_a_pin_whose_statement_has_a_new_label_is_named_until_it_is_pinned_again(coverage):
    coverage("--pin")
    moved = {"paper": PAPER.replace("{a}", "{c}"), "claims": CLAIMS.replace("'a'", "'c'")}
    assert "no longer found: a." in coverage(**moved)[1]
    assert "no longer found: a." in coverage("--json", **moved)[1]["notes"][-1]
    coverage("--pin", **moved)
    assert [pin["label"] for pin in json.loads(Path("paper.pins.json").read_text())["statements"]] == ["b", "c"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"format": 2}', "format 2.*upgrade"),
        *((text, "damaged") for text in ("", "[]", '{"format": 1}', '{"format": 1, "statements": [{"name": 1}]}')),
    ],
)
def test_pins_that_cannot_be_read_are_refused_and_kept(coverage, content, cause):
    Path("paper.pins.json").write_text(content)
    with pytest.raises(InputError, match=cause):
        coverage("--pin")
    assert Path("paper.pins.json").read_text() == content


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("more", "verdict", "status"),
    [
        ("", "proved", 0),
        ("claim('x <= 0', name='Elsewhere')", "proved", 0),
        ("claim('x <= 1/2', label='a')", "refuted", 1),
        ("claim('x <= 1/2', label='a', expect='refuted')", "refuted", 1),
        ("claim('x <= 2', label='a', expect='refuted')", "proved", 1),
        ("claim('x <= 2', label='a', steps='x <= 0')", "proved", 1),
        ("claim('1/(x - x) <= 2', label='a')", "undecided", 3),
        ("claim(lambda x: 1/0, label='a')", "error", 4),
    ],
)
def test_a_statement_has_the_worst_verdict_of_its_claims(coverage, more, verdict, status):
    code, found = coverage("--verdicts", "--json", "--cases", "5", claims=f"{CLAIMS}\n{more}")
    assert (code, [row["verdict"] for row in found["statements"]]) == (status, [verdict, "proved"])
    assert bool(found["statements"][0]["checks"][-1]["note"]) == bool(status)


@pytest.mark.exhaustive
def test_a_claim_about_four_people_is_marked_and_is_no_check_of_the_paper(coverage):
    claims = CLAIMS.replace("label='a'", "label='a', people=4")
    status, text = coverage(claims=claims)
    assert status == 0 and "A (with 4 people)" in text
    label = "thm:general-stationary-concentration"
    status, text = coverage(paper=PAPER.replace("{a}", f"{{{label}}}"), claims=claims.replace("'a'", repr(label)))
    assert status == 1 and "A is not counted" in text
