"""The files of a report, made from one that is stored in format 1 and has hostile text in it."""

import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from anchorproofs.claims import catalog
from anchorproofs.claims.outcome import entry
from anchorproofs.claims.plan import Plan
from anchorproofs.errors import InputError
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.report.derivations import with_derivations
from anchorproofs.report.publish import publish, refresh_page
from anchorproofs.report.tex import to_tex
from anchorproofs.report.view import View

STORED = Path(__file__).parents[1] / "data" / "report-1.json"
HOSTILE = r"<script>document.title='x'</script> | **b** [a](b) \input{x} 100% $&#_^~ Erdős λ 中"

DOCSTRING = "A point is <b>at most</b> 1."
CLAIMS = """
from anchorproofs import claim, evaluate, part
claim("G(x) <= G(y) + z", assume=["x <= y", "y < 1"], values={"z": 0}, name="Lemma 4.6",
      label="lem:centered-second-moment")
claim("|q| <= 1", "q^2 <= 1", define="q = x - 1/2", name="Shared")
claim(*(part(f"x^{k} <= x", name="power") for k in range(2, 9)), name="Many")
@claim(name="Function", label="fun", beyond=True)
def function(x):
    "A point is <b>at most</b> 1."
    return evaluate("x", values={"x": x}) <= 1
"""


def program(*names):
    """CI must have it. Elsewhere the test is skipped without it."""
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None and not os.environ.get("CI"):
        pytest.skip(f"{names[0]} is not installed")
    assert found, f"{names[0]} is not installed"
    return found


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    report = json.loads(STORED.read_text(encoding="utf-8"))
    first = report["claims"][0]
    first |= {"name": HOSTILE, "label": HOSTILE, "remark": HOSTILE, "rests_on": [HOSTILE]}
    first["parts"][0]["name"] = HOSTILE
    return publish(report, tmp_path_factory.mktemp("reports"))


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """A report with all that the stored one is too old to have."""
    claims = catalog.load([catalog.ChecksFile("mine.py", CLAIMS)])
    plan = Plan(cases=5, budget=20, curve=True)
    entries = [with_derivations(entry(claim, plan, audited=False)) | {"error": None} for claim in claims]
    report = json.loads(STORED.read_text(encoding="utf-8")) | {"claims": entries}
    return publish(report, tmp_path_factory.mktemp("fresh"))


class Texts(HTMLParser):
    """A page's runs of text from tag to tag, with each formula or picture as one word."""

    WHOLE = ("math", "svg", "style", "script")

    def __init__(self, path):
        super().__init__()
        self.runs, self.depth = [], 0
        self.feed(path.read_text(encoding="utf-8").replace("</math><wbr><math", "<mrow"))

    def handle_starttag(self, tag, attrs):
        self.runs += {"math": ["FORMULA"], "div": [" "]}.get(tag, [])
        self.depth += tag in self.WHOLE

    def handle_endtag(self, tag):
        self.depth -= tag in self.WHOLE

    def handle_data(self, data):
        self.runs += [data] * (not self.depth)


@pytest.mark.exhaustive
def test_no_word_of_the_page_runs_into_the_next(folder, fresh):
    for page in (folder, fresh):
        runs = Texts(page / "index.html").runs
        assert [pair for pair in pairwise(runs) if pair[0][-1].isalnum() and pair[1][0].isalnum()] == []
    assert "".join(runs).count("for every population given FORMULA and FORMULA at z = 0") == 2


@pytest.mark.exhaustive
def test_the_summary_states_each_claim_on_a_wide_screen_and_a_narrow_one(fresh):
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(
            executable_path=program("chromium", "chromium-browser", "google-chrome")
        ).new_page()
        page.goto((fresh / "index.html").as_uri())
        for width in (1200, 360):
            page.set_viewport_size({"width": width, "height": 700})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator("#picture svg:visible").count() == 1 and page.locator("tr.bound:visible").count() == 11
            assert page.locator("tr.bound", has_text="Function").locator(".stated").inner_text() == DOCSTRING
            page.evaluate("document.getElementById('derivations').open = true")
            derived, papers = (side.bounding_box() for side in page.locator(".sides .formula").all())
            assert (derived["y"] == papers["y"]) == (width == 1200)
        assert page.locator(".part:visible").count() == 0
        assert (
            page.locator(".part .badge.proved").count() + 1 == page.locator(".proof:not([open]) .typeset").count() == 10
        )
        page.fill("#filter", "MANY")
        assert page.locator("tr.bound:visible").count() == 7 and page.inner_text("#shown") == "7 of 11"


def test_markdown_has_the_statements_the_derivations_and_folded_outlines(fresh):
    page = MarkdownIt("commonmark").enable("table").render((fresh / "report.md").read_text(encoding="utf-8"))
    assert r"<td>$<code>\left\vert q\right\vert  \le 1" in page and "<summary>Derivations</summary>" in page
    assert len(re.findall(r"<details><summary>outline[^<]*</summary>\s*<ol>.*?</ol>\s*</details>", page, re.S)) == 10


def test_a_report_without_the_papers_claims_has_no_derivations(folder):
    for name in ("index.html", "report.md", "tightness.tex"):
        assert "Derivations" not in (folder / name).read_text(encoding="utf-8")


@pytest.mark.exhaustive
def test_the_page_works_in_a_browser(folder):
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program("chromium", "chromium-browser", "google-chrome"))
        page, requests, errors = browser.new_page(offline=True), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((folder / "index.html").as_uri())

        assert page.title() == "Which bounds hold, and how tightly"
        assert page.locator("tr.bound th").all_inner_texts() == ["Lemma 1.3", "Lemma 1.2", HOSTILE]
        assert page.locator("#faults a").all_inner_texts() == ["Lemma 1.3", "Lemma 1.4"]
        assert "The loosest is Lemma 1.2" in page.get_by_role("img").first.get_attribute("aria-label")

        # The keyboard follows a link into a folded claim, and does so again once that is folded away.
        for _ in range(2):
            assert not page.is_visible("#claim-1 .part")
            page.locator("tr.bound a", has_text="Lemma 1.2").press("Enter")
            page.wait_for_function("document.activeElement.parentElement.id == 'claim-1'")
            assert page.is_visible("#claim-1 .part")
            page.keyboard.press("Enter")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator(".claim:not([open])").count() == 0
        assert page.locator("#claim-1 mfrac").first.bounding_box()["height"] > 20
        assert page.locator("#claim-1 figure svg").count() == page.locator(".graph .edge").count() == 1

        def background():
            return page.evaluate("getComputedStyle(document.body).backgroundColor")

        light = background()
        page.emulate_media(color_scheme="dark")
        assert background() != light
        page.emulate_media(media="print")
        assert background() == light
        page.emulate_media(media="screen")
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert errors == [] and len(requests) == 1


def test_a_users_text_stays_text_in_markdown(folder):
    tokens = MarkdownIt("commonmark").enable("table").parse((folder / "report.md").read_text(encoding="utf-8"))
    inline = [token.children for token in tokens if token.type == "inline"]
    assert not {child.type for children in inline for child in children} & {"html_inline", "link_open"}
    assert [HOSTILE] in [[child.content for child in children] for children in inline]


@pytest.mark.parametrize("main", ["tightness.tex", "paper.tex"])
def test_the_table_compiles_alone_and_inside_a_paper(folder, fresh, tmp_path, main):
    report, more = (json.loads((one / "report.json").read_text(encoding="utf-8")) for one in (folder, fresh))
    wordings = [part.conjecture.wording for claim in catalog.load(catalog.checks_files([])) for part in claim.parts]
    first = report["claims"][0]
    papers = first | {"parts": [first["parts"][0] | {"latex": to_latex(one.written)} for one in wordings if one]}
    wide = first | {
        "name": "W" * 200,
        "parts": [first["parts"][0] | {"latex": rf"x \le \frac{{{'x + ' * 90}x}}{{2}}"}],
    }
    text = to_tex(View(report | {"claims": [*report["claims"], *more["claims"], papers, wide]}), [])
    assert r"\section*{Derivations}" in text and r"\begin{proof}" in text
    (tmp_path / "tightness.tex").write_text(text, encoding="utf-8")
    shutil.copytree(folder / "figures", tmp_path / "figures")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\input{tightness}"
        r"\includegraphics[width=5cm]{figures/lemma-1-2-part-1}\typeout{went on}\end{document}"
    )
    done = subprocess.run([program("pdflatex"), "-interaction=nonstopmode", main], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
    assert b"Overfull" not in done.stdout, done.stdout.decode(errors="replace")
    assert (b"went on" in done.stdout) == (main == "paper.tex")


@pytest.mark.exhaustive
def test_a_new_report_removes_its_old_figures_and_nothing_else(tmp_path):
    report = json.loads(STORED.read_text(encoding="utf-8"))
    publish(report, tmp_path)
    (tmp_path / "figures" / "mine.pdf").write_text("a user's own")
    publish(report | {"claims": report["claims"][1:2]}, tmp_path)
    assert sorted(path.name for path in (tmp_path / "figures").iterdir()) == [
        "every-bound.pdf",
        "lemma-1-2-part-1.pdf",
        "mine.pdf",
    ]
    plots = list((tmp_path / "plots").iterdir())
    assert len(plots) == 2
    for plot in plots:
        assert f"](plots/{plot.name})" in (tmp_path / "report.md").read_text(encoding="utf-8")
        assert ElementTree.parse(plot).getroot().tag == "{http://www.w3.org/2000/svg}svg"


@pytest.mark.exhaustive
def test_the_pages_are_the_same_whichever_libraries_gave_the_same_results(tmp_path):
    report = json.loads(STORED.read_text(encoding="utf-8"))
    first = publish(report, tmp_path / "first")
    second = publish(report | {"versions": report["versions"] | {"python": "3.99", "numpy": "9"}}, tmp_path / "second")
    for name in ("report.md", "index.html", *(f"plots/{plot.name}" for plot in (first / "plots").iterdir())):
        assert (first / name).read_bytes() == (second / name).read_bytes()


def test_a_stored_standing_opens_under_its_present_name(tmp_path):
    report = json.loads(STORED.read_text(encoding="utf-8"))
    report["claims"][0]["standing"] = "machine-checked in steps"
    (tmp_path / "report.json").write_text(json.dumps(report))
    refresh_page(tmp_path)
    assert ">tested steps<" in (tmp_path / "index.html").read_text(encoding="utf-8")


def test_if_one_file_cannot_be_written_none_is_replaced(tmp_path):
    (tmp_path / "report.json").write_text("earlier")
    (tmp_path / "index.html").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        publish(json.loads(STORED.read_text(encoding="utf-8")), tmp_path)
    assert (tmp_path / "report.json").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["index.html", "report.json"]
