import inspect
import json
import runpy

import pytest
import typer.main

import anchorproofs as package
from anchorproofs import InputError, check, claim, evaluate, part
from anchorproofs.claims.options import Options
from anchorproofs.cli import app
from anchorproofs.language.printing.text import to_text

MACROS = r"""\documentclass{article}
\usepackage{amsmath,local}
\input{more}
\newcommand{\anch}{\ensuremath{\lambda}\xspace}
\newcommand\gap{1-\anch}
\newcommand{\mean}[2][]{\mathbb{E}\left[#2#1\right]}
\newcommand*{\scaled}[1]{\lambda#1}
\def\pair#1#2{#1#2}
\DeclareMathOperator*{\variance}{Var}
\DeclareMathOperator{\Ex}{\mathbb{E}}
\DeclarePairedDelimiter{\len}{\lvert}{\rvert}
\DeclarePairedDelimiter\brackets[]
\DeclarePairedDelimiterXPP\chance[2]{\Pr}(){}{#1 \delimsize\vert #2}
\NewDocumentCommand{\power}{O{2} m}{#2^{#1}}
\newcommand{\avg}[2][]{\mathop{\mathbb{E}}_{#1}\mleft[#2\mright]}
\newcommand{\EE}{\Ex\brackets}
\newcommand{\old}{{\bf E}} \def\pop{{G}} \def\now{{O_t}} \DeclareMathOperator{\middling}{Median}
\let\was\theta \let\theta\lambda \renewcommand{\lambda}{\lambda_1} \let\lambda\theta
\newcommand{\SCost}{G}
\providecommand{\SCost}{b}
\iffalse \renewcommand{\gap}{0} \fi
% \renewcommand{\gap}{1}
\def\loop{1+\loop} \def\ping{\pong} \def\pong{\ping} \def\twice{\twice\twice}
\def\upto#1.{#1}
\newcommand{\clever}{\ifmmode x\else y\fi}
\newcommand{\outer}{1 + \clever}
\newcommand{\reads}{\input{secret}}
\ifx\a\b \def\either{0} \else \def\either{1} \fi
\newcommand{\moving}{0}
\begin{document}
\newcommand{\late}{y} \renewcommand{\moving}{1}
\end{document}
"""


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    folder = tmp_path_factory.mktemp("draft")
    (folder / "more.tex").write_text(r"\newcommand{\out}{O_\infty}")
    (folder / "local.sty").write_text(r"\ProvidesPackage{local}\newcommand{\half}{\tfrac12}")
    (folder / "draft.tex").write_text(MACROS)
    return folder / "draft.tex"


def read(text, preamble):
    return to_text(Options(preamble=preamble).conjectures(text)[1][0].statement)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"\variance[\out] \le \gap", "Var[O] <= 1 - lam"),
        (r"\mean{\out} \le \mean[^2]{U} + \half", "E[O] <= E[U^2] + 1/2"),
        (r"\frac\gap2 \le x\cdot\gap", "(1 - lam)/2 <= x*1 - lam"),
        (r"\scaled x \le \pair\anch{y} + \pair xy", "lam*x <= lam*y + x*y"),
        (r"\len{x - y} \le \len*{\len[\big]{x} - y}", "abs(x - y) <= abs(abs(x) - y)"),
        (r"\EE*{U} \le \old[\power{U} + \power[3]{V}]", "E[U] <= E[U^2 + V^3]"),
        (r"\chance{U < x}{V < y} \le \late", "P[U < x | V < y] <= y"),
        (r"\avg{U} \le \avg[u \sim G]{u^2} + \anch{}", "E[U] <= E[U^2] + lam"),
        (r"\pop(x) \le \Ex[2^\now + \middling\{U, V, x\}]", "G(x) <= E[2^X(t, U) + med(U, V, x)]"),
        (r"\was \le \theta", "theta <= lam"),
        (r"\SCost(x) \le 1 \tag{3} % \loop", "G(x) <= 1"),
        (r"\late x <= 1", "y*x <= 1"),
    ],
)
def test_a_macro_means_what_tex_makes_of_it(draft, text, meant):
    assert read(text, draft) == meant


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (r"\loop", "limit"),
        (r"\ping", "limit"),
        (r"\twice", "limit"),
        (r"\upto 1.", "no plain replacement"),
        (r"\clever", r"uses \\ifmmode"),
        (r"\outer", r"uses \\clever"),
        (r"\reads", r"uses \\input"),
        (r"\either", "only TeX"),
        (r"\moving", "redefined"),
        (r"\len", "argument is missing"),
        (r"\len{x", "never closed"),
    ],
)
def test_a_macro_that_cannot_be_expanded_is_refused_by_name(draft, use, cause):
    name = use[1:].split()[0].partition("{")[0]
    with pytest.raises(InputError, match=rf"\\{name} of .*draft.tex cannot be expanded.*{cause}"):
        read(rf"\half \le {use}", draft)


def test_every_text_is_expanded_and_what_is_printed_needs_no_preamble(draft):
    result = check(r"m \le \half", assume=r"x \ge \half", define=r"m = \len{x}", preamble=draft, cases=3)
    assert result.verdict == "refuted" and "\\" not in f"{result}{json.dumps(result.to_json(), ensure_ascii=False)}"
    assert evaluate(r"m + \half", define={"m": r"\half"}, preamble=draft).exact == "1"
    (clause,) = claim(part(r"x \le 2", proof=r"\len{x} \le 1"), preamble=str(draft)).parts
    assert clause.proof[0].conjecture.text == "abs(x) <= 1"


@pytest.mark.parametrize("name", ["check", "prove", "sharpen", "evaluate", "derive", "part"])
def test_a_function_keeps_its_preamble(name):
    assert inspect.signature(getattr(package, name)).parameters["preamble"].default is None


@pytest.mark.parametrize("name", ["check", "prove", "sharpen", "eval", "derive"])
def test_a_command_keeps_its_preamble(name):
    assert ["--preamble"] in [parameter.opts for parameter in typer.main.get_command(app).commands[name].params]


def test_a_checks_file_means_the_preamble_beside_it_and_sees_an_edit(tmp_path, monkeypatch):
    (tmp_path / "paper").mkdir()
    (tmp_path / "m.tex").write_text(r"\def\c{7}")
    checks = tmp_path / "paper" / "lemmas.py"
    checks.write_text("from anchorproofs import claim\none = claim(r'x \\le \\c', preamble='m.tex')")
    monkeypatch.chdir(tmp_path)
    for value in "12":
        (tmp_path / "paper" / "m.tex").write_text(rf"\def\c{{{value}}}")
        assert runpy.run_path(str(checks))["one"].name == f"x <= {value}"
    assert read(r"x \le \c", "m.tex") == "x <= 7"


@pytest.mark.parametrize(
    ("preamble", "cause"), [("absent.tex", "no file absent.tex"), (3, "path"), (r"\newcommand{\a}{1}", "not its text")]
)
def test_a_bad_preamble_is_refused(preamble, cause):
    with pytest.raises(InputError, match=cause):
        check("x <= 1", preamble=preamble)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (r"\def\a#1{" + "#1" * 9_000 + "}", "grows past the limit"),
        ("x" * 2_000_001, "give only the file that defines the macros"),
        (r"\usepackage{large}", "give only the file that defines the macros"),
        (r"\input{empty}" * 21, "inputs files over 20 times"),
    ],
    ids=["a wide macro", "a large file", "a large style", "many inputs"],
)
def test_a_preamble_past_a_limit_is_refused(tmp_path, monkeypatch, source, cause):
    monkeypatch.setattr("anchorproofs.manuscripts.document._MOST_INPUTS", 20)
    for name, text in {"draft.tex": source, "empty.tex": "", "large.sty": "x" * 2_000_001}.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        read(rf"\a{{{'x' * 4_000}}} \le 1", tmp_path / "draft.tex")
