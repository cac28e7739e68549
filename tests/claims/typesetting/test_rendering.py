"""What is typeset compiles, keeps within the line, and says what was proved."""

import json
import os
import re
import shutil
import subprocess

import pytest

from anchorproofs import check, prove
from anchorproofs.claims.catalog import paper_claims
from anchorproofs.claims.options import Options
from anchorproofs.claims.proofs.library import attempt_part
from anchorproofs.claims.proofs.outline import ProofStep, outline
from anchorproofs.claims.proofs.recorded import _records, digest
from anchorproofs.claims.typesetting import passages
from anchorproofs.claims.typesetting.lines import LINE, lines, pieces, width
from anchorproofs.claims.typesetting.rendering import escaped, html_of, latex_of
from anchorproofs.claims.typesetting.statements import Statement
from anchorproofs.claims.wording import Wording
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Compare, Name
from anchorproofs.language.reading.expansion import Expander
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.verdicts.evidence import Counts
from anchorproofs.verdicts.goals import _with_one_theta

PLAIN = r"\documentclass[12pt]{article}\usepackage{amsmath,amssymb,amsthm}"
OF_A_PAPER = (
    r"\documentclass[11pt]{article}\usepackage{amsmath,amssymb,amsthm}\newtheorem{theorem}{Theorem}[section]"
    r"\newtheorem{lemma}[theorem]{Lemma}\newtheorem{conjecture}[theorem]{Conjecture}"
)
SUM = " + ".join(f"{k}*lam^{k}*x" for k in range(1, 25))
NAME = "W" * 90
LONG = [
    (f"({SUM})/(1 + {SUM}) <= sqrt({SUM})^({SUM})", {}),
    (f"integral(r, r, {SUM}, {SUM}) <= E[X(floor({SUM}), x, ({SUM})/999)] + E[O(({SUM})/999)]", {}),
    (f"W1(X(floor({SUM}), 1/{'7' * 90}), O) <= E[Z_{{floor({SUM})}}] where Z_t = X(t, x)", {}),
    (f"{NAME}*{'9' * 400} >= 0.{'1' * 300} for {NAME} in [{SUM}, inf)", {"assume": f"{SUM} <= 3"}),
    ("*".join(["(1 - lam*x)"] * 40) + " <= " + "log(2/" * 20 + "x" + ")" * 20, {}),
    ("SC(" * 40 + "x" + ")" * 40 + " <= " + "|1 - " * 25 + "x" + "|" * 25, {}),
    ("E[O] <= 1", {"population": f"atoms({', '.join(f'{k}/401: {k}' for k in range(400))})"}),
    ("E[O] <= 1", {"population": f"mix(1: histogram({', '.join(map(str, range(99)))}) @ 0, sqrt(2): uniform @ 1/2)"}),
    ("E[O] <= 1 for p > 0", {"population": f"atoms({', '.join(f'{k}/61: p + {k}' for k in range(60))})"}),
    (f"under(beta(1 + {SUM}, 2), theta) <= under(mu, Cov[U, V | U > x])", {"values": {"lam": f"1/{'3' * 200}"}}),
]


def compiled(folder, preamble, texts):
    if not (shutil.which("pdflatex") or os.environ.get("CI")):
        pytest.skip("pdflatex is not installed")
    body = "\n\n".join(texts)
    (folder / "paper.tex").write_text(f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n", encoding="ascii")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-draftmode", "paper"], cwd=folder, capture_output=True
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0 and not re.findall("Overfull.*|Missing character.*", log), log[-3000:]
    labels = re.findall(r"\\label\{(.*?)\}", body)
    assert len(labels) == len({*labels}) and {*re.findall(r"\\eqref\{(.*?)\}", body)} <= {*labels}


def test_a_long_formula_breaks_at_its_relation_and_loses_nothing():
    side = " + ".join(["f(a + b)"] * 5)
    assert [line.strip() for line in lines(rf"{side} \le {side}")] == [side, rf"\le {side}"]
    longer = r"\frac{a + b}{c} + " * 60 + r"\left(a + b\right)"
    assert "".join(lines(longer)) == longer and max(map(width, lines(longer))) <= LINE
    assert "".join(pieces(longer)) == longer and all(piece.count("{") == piece.count("}") for piece in pieces(longer))


def test_text_stays_text():
    assert escaped("a_b 5% {é}--") == r"a\_b 5\% \{\'{e}\}-{}-"


@pytest.mark.exhaustive
def test_long_formulas_populations_and_texts_keep_within_the_line(tmp_path):
    texts = []
    for text, options in LONG:
        parts = Options(**options).conjectures(text)[1]
        about = Statement(text, Wording.of(parts), parts[0].domain)
        passage = passages.question(about, Counts(1), None, "W" * 200 + r" \input{x} #~^$ " + "漢" * 40)
        assert "<math" in html_of(passage)
        texts.append(latex_of(passage))
    compiled(tmp_path, PLAIN, texts)


def assert_is_its_theorem(origin):
    """The step as it is shown, with its definitions written out again, has the sides of its theorem."""
    phrasing, assertion, used = origin.phrasing, origin.assertion, []
    shown, names = phrasing.written(assertion.conclusion, assertion, used), phrasing.names(assertion)
    if isinstance(shown, Compare) and not phrasing.folder.fixed:
        definitions = dict.fromkeys(phrasing.folder.definition(known, used) for known in used)
        expander = Expander([*definitions], names.values(), phrasing.folder.is_grouped, phrasing.folder.default)
        again = _with_one_theta(expander.expand(shown))
        again = substitute(again, {new: Name(old) for old, new in names.items()} | {"lam": Name("lam")})
        for sides in zip(again.args, assertion.conclusion.args, strict=True):
            assert not NormalForm(assertion.setting).expanded(Arithmetic("-", sides)), shown


@pytest.mark.exhaustive
def test_every_proof_in_the_checks_shows_its_theorems_and_compiles_with_no_overfull_line(tmp_path):
    texts, count = {}, 0
    for claim in paper_claims():
        for index, part in ((index, part) for index, part in enumerate(claim.parts) if part.conjecture.wording):
            found, stated = attempt_part(claim, index) if digest(part) in _records() else None, part.conjecture
            steps = outline(found.theorems, found.cited, part) if found else ()
            for step in steps:
                assert_is_its_theorem(step.origin)
            about, count = Statement(stated.text, Wording.of([stated]), stated.domain, steps), count + len(steps)
            texts[latex_of(passages.lemma(about, steps or [ProofStep(stated.text, "algebra")]))] = None
    assert count > 300
    assert not re.findall(r"\?\d|\b[sri]_\{?\d|\\mathrm\{\w+\\_\d+\\_", "".join(texts))
    compiled(tmp_path, PLAIN, texts)


@pytest.mark.exhaustive
def test_check_and_prove_give_latex_for_each_verdict(anchorproofs, tmp_path):
    done = anchorproofs("check", "E[U] <= 1/2", "--latex", "--cases", "5")
    assert done.returncode == 1 and done.stdout.strip() == check("E[U] <= 1/2", cases=5).latex
    assert r"\begin{counterexample}" in done.stdout and done.stderr.startswith("refuted: ")
    answer = json.loads(anchorproofs("prove", "Var[O] <= 1/4", "--latex", "--json").stdout)
    assert answer["verdict"] == "proved" and "Taking expectations" in answer["latex"]
    granted = prove("E[O^2] <= 2*E[O]", granted="E[O^2] <= E[O]")
    assert (r"\begin{lemma}" in granted.latex) == (granted.verdict == "proved") and "<math" in granted._repr_html_()
    compiled(tmp_path, OF_A_PAPER, [done.stdout, answer["latex"], granted.latex])


def test_no_line_starts_with_a_relation_that_stands_inside_a_bracket():
    side = " + ".join("abcdefghijk")
    assert [line.strip()[-3:] for line in lines(rf"1 \le \Pr({side} \le {side})")] == [r"\le", " k)"]
