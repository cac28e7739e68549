"""pytest's marks on a claim's function, and on a checks file."""

import json

import pytest

pytestmark = pytest.mark.exhaustive

OPENING = """
import pytest
from anchorproofs import claim, evaluate
DRAFT = True
"""
FALSE, TRUE = 'evaluate("1") <= 0', 'evaluate("0") <= 1'


def marked(mark, body=FALSE):
    """Two claims with this mark: one has it above `@claim`, and one below."""
    above = f"@pytest.mark.{mark}\n@claim(name='above')\ndef test_above(): return {body}\n"
    return above + f"@claim\n@pytest.mark.{mark}\ndef below(): return {body}\n"


@pytest.fixture
def run(pytester, monkeypatch):
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)
    pytester.makeini("[pytest]\nmarkers = slow")
    return lambda *arguments: pytester.runpytest_subprocess("--claim-cases=2", *arguments)


def test_a_mark_counts_above_or_below_the_claim(pytester, run):
    files = {
        "skip": (marked("skip"), "SKIPPED"),
        "skipif": (marked("skipif(DRAFT, reason='a draft')"), "SKIPPED"),
        "text": (marked("skipif('DRAFT')"), "SKIPPED"),
        "unless": (marked("skipif(not DRAFT, reason='a draft')"), "FAILED"),
        "xfail": (marked("xfail(reason='a draft')"), "XFAIL"),
        "xpass": (marked("xfail", TRUE), "XPASS"),
        "strict": (marked("xfail(strict=True)", TRUE), "FAILED"),
        "whole": ("pytestmark = pytest.mark.skip\nclaim('x <= 0')\nclaim('x < 0')", "SKIPPED"),
    }
    pytester.makepyfile(**{f"test_{name}": OPENING + text for name, (text, _) in files.items()})
    result = run("-v")
    result.assert_outcomes(skipped=8, failed=4, xfailed=2, xpassed=2, warnings=0)
    for name, (_, outcome) in files.items():
        assert sum(line.startswith(f"test_{name}.py::") and outcome in line for line in result.outlines) == 2, name


def test_a_mark_selects_claims_and_one_without_effect_says_so(pytester, run):
    pytester.makepyfile(slow=OPENING + marked("slow", TRUE), other=OPENING + marked("parametrize('lam', [0])"))
    result = run("-m", "slow")
    result.assert_outcomes(passed=2, deselected=2)
    result.stdout.fnmatch_lines(["*the mark parametrize has no effect on the claim above"])


def test_a_report_checks_a_marked_claim_and_says_so(anchorproofs, tmp_path):
    (tmp_path / "one.py").write_text(OPENING + marked("skip"))
    (tmp_path / "two.py").write_text(OPENING + "pytestmark = [pytest.mark.xfail]\nclaim('1 <= 0', name='plain')")
    done = anchorproofs("report", ".", "--cases", "2", "--no-audit", "-n", "1", "--json")
    assert [claim["verdict"] for claim in json.loads(done.stdout)["claims"]] == ["refuted"] * 3
    for words in ("above is marked skip", "below is marked skip", "plain is marked xfail"):
        assert f"warning: {words}" in done.stderr


def test_a_file_that_skips_itself_is_refused_by_a_report(anchorproofs, tmp_path):
    (tmp_path / "one.py").write_text(OPENING + "pytest.skip('a draft', allow_module_level=True)\nclaim('x <= 1')")
    done = anchorproofs("report", "one.py")
    assert done.returncode == 2 and "line 5: Skipped: a draft" in done.stderr
