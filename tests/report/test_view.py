"""A claim about more than two people, in each form of the report."""

import json
from pathlib import Path

import pytest

from anchorproofs.claims import catalog
from anchorproofs.claims.outcome import entry
from anchorproofs.claims.plan import Plan
from anchorproofs.report.derivations import with_derivations
from anchorproofs.report.figures import draw
from anchorproofs.report.publish import publish
from anchorproofs.report.terminal import claims_table
from anchorproofs.report.view import View

STORED = json.loads((Path(__file__).parents[1] / "data" / "report-1.json").read_text(encoding="utf-8"))
FOUR = "with 4 people in each round"
CLAIMS = """
from anchorproofs import claim, part
claim("x <= 1/2", name="Lemma 4.6", label="lem:centered-second-moment", people=4)
claim(part("x^2 <= x"), part("x^3 <= x", people=4), name="Both")
"""


@pytest.fixture(scope="module")
def report():
    claims = catalog.load([catalog.ChecksFile("mine.py", CLAIMS)])
    plan = Plan(cases=5, budget=20, curve=True)
    entries = [with_derivations(entry(claim, plan, audited=False)) | {"error": None} for claim in claims]
    return STORED | {"claims": entries}


def test_each_form_names_the_people_beside_the_statement_and_only_there(report, tmp_path):
    publish(report, tmp_path)
    page, markdown, tex = (
        (tmp_path / name).read_text("utf-8") for name in ("index.html", "report.md", "tightness.tex")
    )
    # Each of the two parts is stated in the table, and again under its claim.
    assert page.count(f'<p class="scope">{FOUR}</p>') == 4
    assert markdown.count(f"`$ {FOUR} |") == markdown.count(f"`$ {FOUR}\n") == 2 and "x^{2} \\le x`$\n" in markdown
    assert tex.count(f"$ {FOUR}") == 4 and f"Both, part 2, {FOUR} &" in tex and "Both, part 1 &" in tex
    table = claims_table(report)
    assert f"refuted: x <= 1/2, {FOUR}\n" in table
    assert f"Lemma 4.6, {FOUR} " in table and f"Both, partly {FOUR} " in table


def test_more_people_get_a_section_of_their_own_and_none_of_the_papers_formulas(report):
    view = View(report)
    assert list(view.sections) == ["The claims, on more than two people"] and view.derivations == {}
    assert with_derivations(report["claims"][0] | {"people": 2})["derivations"]


def test_cases_of_two_chains_share_no_figure(report):
    _, (two, four) = draw(report)
    assert two.stem != four.stem
    assert FOUR in four.caption and FOUR in four.drawing.svg() and "people" not in two.caption + two.drawing.svg()


def test_an_older_report_is_about_two_people():
    assert "people" not in STORED["claims"][0]
    assert "people" not in claims_table(STORED) and list(View(STORED).sections) == ["The claims"]


@pytest.mark.parametrize(
    ("departures", "formulas", "topic", "title", "scope"),
    [
        (["schedule"], {"schedule": "t/(t + 2)"}, "schedules", "with a schedule", "with the schedule t/(t + 2)"),
        (["rule"], {"rule": "min(x, U) <b>"}, "other rules", "with another rule", "with the rule min(x, U) <b>"),
        (["two populations"], {}, "two populations", "for two populations", "for two populations"),
    ],
)
def test_another_chain_is_named_and_has_a_section(tmp_path, departures, formulas, topic, title, scope):
    stored, chain = STORED["claims"][0], {"departures": departures}
    claim = stored | chain | {"parts": [part | chain | formulas for part in stored["parts"]]}
    report = STORED | {"claims": [claim]}
    view = View(report)
    assert list(view.sections) == [f"The claims, on {topic}"] and scope in view.parts[0].scope
    assert f"{stored['name']}, {title}" in claims_table(report)
    publish(report, tmp_path)
    for name in ("index.html", "report.md", "tightness.tex"):
        text = (tmp_path / name).read_text("utf-8")
        assert title in text and scope.removesuffix(" <b>") in text and "U) <b>" not in text


def test_a_long_title_leaves_the_rest_of_its_row_in_line():
    stored = STORED["claims"][0]
    heading, short, title, rest = claims_table(
        STORED | {"claims": [stored | {"name": "Short"}, stored | {"name": "A long name " * 9}]}
    ).splitlines()[:4]
    column = heading.index("verdict")
    assert title == ("A long name " * 9).strip() and rest == " " * column + short[column:]


def test_two_populations_in_some_parts_alone_stay_out_of_the_claims_title():
    stored, two = STORED["claims"][0], {"departures": ["two populations"]}
    (claim,) = View(
        STORED | {"claims": [stored | two | {"parts": [stored["parts"][0], stored["parts"][0] | two]}]}
    ).claims
    assert claim.title == stored["name"] and claim.parts[1].title.endswith("for two populations")
