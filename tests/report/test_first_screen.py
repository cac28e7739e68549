"""The table, the picture and the list of faults, for reports that are put together from a stored one."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from anchorproofs.report.drawing import COLOURS, INK
from anchorproofs.report.picture import ON_A_PHONE, ON_A_SCREEN, picture
from anchorproofs.report.publish import publish
from anchorproofs.report.view import View

STORED = json.loads((Path(__file__).parents[1] / "data" / "report-1.json").read_text(encoding="utf-8"))
LOOSE = STORED["claims"][1]
CASE = LOOSE["parts"][0]["tightest"]
FORMS = ("index.html", "report.md", "tightness.tex")


def claim(name, ratio=0.5, bound=(), part=(), **fields):
    stated = LOOSE["parts"][0] | {"tightness": ratio, "bound": LOOSE["parts"][0]["bound"] | dict(bound)} | dict(part)
    return LOOSE | {"name": name, "shipped": False, "parts": [stated]} | fields


def limit(value, words, degenerate=()):
    fields = {"limit": "lam → 1", "conditions": ["t <= 16"], "case": None}
    return fields | {"value": value, "words": words, "degenerate": list(degenerate)}


def view(*claims):
    return View(STORED | {"claims": list(claims)})


def cells(*arguments, **fields):
    (part,) = view(claim("Lemma", *arguments, **fields)).parts
    return [" ".join(cell.words.split()) for cell in part.ratios.cells]


TIE = {"kind": "attained", "words": "attained, in a degenerate case: lam = lam1", "degenerate": ["lam = lam1"]}
APART = {"apart": {"tightness": 0.84669, "kind": "loose", "words": "loose", "case": CASE}}


def test_the_papers_bounds_stand_apart_from_ours_and_a_users_and_the_loosest_comes_first():
    found = view(
        claim("mine"),
        claim("ours", shipped=True, beyond=True),
        claim("sharp", 1, shipped=True),
        claim("no ratio", None, shipped=True),
        claim("loose", 0.9, shipped=True),
        claim("tie", 1, TIE | APART, shipped=True),
        claim("false", 2, part={"verdict": "refuted"}, shipped=True, verdict="refuted", exit_status=1),
        claim("kept as false", 2, part={"verdict": "refuted"}, verdict="refuted", expect="refuted"),
    )
    assert {heading: [bound.title for bound in bounds] for heading, bounds in found.bounds.items()} == {
        "The paper's bounds": ["false", "tie", "loose", "sharp", "no ratio"],
        "Our bounds beyond the paper": ["ours"],
        "Your bounds": ["mine"],
    }


def test_a_tie_in_a_degenerate_case_is_not_the_best_ratio():
    assert cells(1, TIE | APART) == ["0.8466", "", "", "degenerate only", "1 (λ = λ₁)"]
    assert cells(1, TIE | {"apart": None}) == ["", "", "", "degenerate only", "1 (λ = λ₁)"]
    assert cells(0.99999999, {"kind": "limit"})[::3] == ["0.9999", "approached"]


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ([limit(1, "tends to 1 (extrapolated)"), limit(0.5, "tends to at least 1/2 (extrapolated)")], "≥ 1/2"),
        ([limit(None, "is not determined"), limit(0.73, "tends to about 0.73 (extrapolated)")], "≈ 0.73"),
        ([limit(0, "tends to 0 like 1 - lam (extrapolated)")], "0"),
        ([limit(None, "is not determined"), limit(1, "tends to 1 (extrapolated)", ["t = 0"])], "unknown"),
    ],
)
def test_the_lowest_limit_is_shown(limits, words):
    assert cells(bound={"limits": limits})[2] == f"{words} (λ → 1 with t ≤ 16)"


@pytest.mark.parametrize(("verdict", "error"), [("proved", None), ("holds", None), ("proved", "it uses a false claim")])
def test_a_sharper_bound_stands_in_the_row_only_if_it_is_proved(verdict, error, tmp_path):
    weak = claim("Weak", part={"sharper": [{"claim": 1, "name": "Strong", "part": 0}]})
    strong = claim("Strong", 0.9, part={"verdict": verdict, "latex": "x \\le 777"}, error=error)
    publish(STORED | {"claims": [weak, strong]}, tmp_path)
    page, markdown, tex, svg = ((tmp_path / form).read_text("utf-8") for form in (*FORMS, "plots/every-bound.svg"))
    row = re.search(r"(?s)>Weak</a></th>.*?</tr>", page)[0]
    # The picture's key has a star too.
    shown = {"777" in row, "777`$ (Strong) |" in markdown, "777$ (Strong)" in tex, svg.count("★") == 2}
    assert shown == {verdict == "proved" and not error}


def test_whatever_is_not_as_expected_comes_before_the_picture_in_every_form(tmp_path):
    claims = [
        claim("Open", part={"verdict": "undecided", "reason": "too wide"}, verdict="undecided", exit_status=3),
        claim("True", expect="refuted", exit_status=1),
        claim("Broken", verdict="error", error="it raised", exit_status=4, parts=[], audit=None),
        STORED["claims"][2],
    ]
    folder = publish(STORED | {"claims": claims}, tmp_path)
    for form, end in zip(FORMS, ('id="picture"', "every-bound", "every-bound"), strict=True):
        top = (folder / form).read_text("utf-8").partition(end)[0]
        assert all(words in top for words in ("too wide", "no counterexample", "it raised", "the left side is 6/5"))


def test_a_reader_sees_no_lam_outside_commands(tmp_path):
    unnamed = claim(LOOSE["parts"][0]["statement"], 1, TIE | APART | {"limits": [limit(0, "tends to 0 like 1 - lam")]})
    publish(STORED | {"claims": [unnamed]}, tmp_path)
    for form in FORMS:
        text = re.sub(r"anchorproofs check.*|[\w-]+\.(svg|pdf)", "", (tmp_path / form).read_text("utf-8"))
        assert not re.search(r"\blam\d?\b", text)


def test_an_older_file_shows_its_outline_for_want_of_a_typeset_proof(tmp_path):
    outline = [{"statement": "lam^7 <= 1", "rule": "algebra", "follows": [], "cites": ["Lemma 99"]}]
    publish(STORED | {"claims": [claim("Lemma", part={"outline": outline})]}, tmp_path)
    assert all("algebra, from Lemma 99" in (tmp_path / form).read_text("utf-8") for form in FORMS)


def test_each_mark_stands_at_its_ratio():
    lemma = claim("Lemma", 0.75, {"limits": [limit(0.5, "tends to 1/2")]}, {"typical": 0.25})
    root = ElementTree.fromstring(picture(view(lemma), ON_A_SCREEN).drawing.svg())
    ticks = {text.text: float(text.get("x")) for text in root.iter("text")}

    def middle(colour):
        path = next(path for path in root.iter("path") if path.get("stroke") == colour)
        places = list(map(float, re.findall(r"([\d.]+),", path.get("d"))))
        return pytest.approx((min(places) + max(places)) / 2, abs=0.2)

    assert [ticks["¼"], ticks["½"], ticks["¾"]] == [middle(INK), middle(COLOURS[1]), middle(COLOURS[0])]


@pytest.mark.parametrize("width", [ON_A_SCREEN, ON_A_PHONE])
def test_two_hundred_bounds_with_hostile_names_each_get_a_row_of_the_picture(width):
    drawing = picture(view(*(claim(f"{k}</text>&\0中{'W' * k}") for k in range(200))), width).drawing
    rows = [text for text in ElementTree.fromstring(drawing.svg()).iter("text") if "</text>&" in text.text]
    assert len({(row.get("x"), row.get("y")) for row in rows}) == 200
    assert all(float(row.get("y")) < drawing.height and len(row.text) < 50 for row in rows)


def test_a_report_with_no_bound_has_no_picture_and_removes_an_earlier_one(tmp_path):
    publish(STORED | {"claims": [LOOSE]}, tmp_path)
    assert len(list(tmp_path.rglob("every-bound.*"))) == 2
    publish(STORED | {"claims": [claim("Identity", None, part={"bound": None})]}, tmp_path)
    assert not list(tmp_path.rglob("every-bound.*"))
    assert all("Identity" in (tmp_path / form).read_text("utf-8") for form in FORMS)
