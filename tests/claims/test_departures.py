"""Which statements are about another chain, and that `coverage` takes none of them for a check of the paper."""

import pytest

from anchorproofs import claim, part
from anchorproofs.claims.coverage import standing_of
from anchorproofs.claims.departures import departures
from anchorproofs.manuscripts.manuscript import read_manuscript
from anchorproofs.report.terminal import coverage_table

LABEL = "thm:general-stationary-concentration"
PAPER = rf"\newtheorem{{theorem}}{{Theorem}}\begin{{document}}\begin{{theorem}}\label{{{LABEL}}}So.\end{{theorem}}"


@pytest.mark.parametrize(
    ("statement", "options", "made"),
    [
        ("E[O] <= 1", {"people": 4}, []),
        ("under(uniform, E[O]) <= 1", {}, []),
        ("under(uniform, E[O]) <= E[O]", {}, ["two populations"]),
        ("under(mu, E[O]) <= under(nu, E[O])", {}, ["two populations"]),
        ("E[X(t, x)] <= 1", {"schedule": "1/2"}, ["schedule"]),
        ("E[X(t, x, schedule(1/2))] <= E[X(t, x, rule(min(x, U)))]", {}, ["schedule", "rule"]),
    ],
)
def test_a_statement_is_known_by_the_chains_that_it_reads(statement, options, made):
    assert departures(clause.conjecture for clause in claim(statement, **options).parts) == made


def test_only_a_claim_with_a_part_on_the_papers_chain_checks_the_papers_statement(tmp_path):
    (tmp_path / "paper.tex").write_text(PAPER + r"\end{document}", encoding="utf-8")
    manuscript = read_manuscript(tmp_path / "paper.tex")
    scheduled = part("E[X(t, x)] <= 1", schedule="1/2")
    alone = standing_of(manuscript, [claim(scheduled, name="A", label=LABEL)])
    assert alone.exit_status == 1 and "A is not counted as a check: it is stated with a schedule" in alone.notes[-1]
    assert standing_of(manuscript, [claim(scheduled, "E[O] <= 1", name="A", label=LABEL)]).exit_status == 0
    (tmp_path / "paper.tex").write_text(PAPER.replace(LABEL, "mine") + r"\end{document}", encoding="utf-8")
    own = standing_of(read_manuscript(tmp_path / "paper.tex"), [claim(scheduled, name="A", label="mine")])
    assert own.exit_status == 0 and "A (with a schedule)" in coverage_table(own)
