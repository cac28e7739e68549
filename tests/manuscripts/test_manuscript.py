import pytest

from anchorproofs.errors import InputError
from anchorproofs.manuscripts.manuscript import match_claims, read_manuscript

PREAMBLE = r"""\documentclass{article}
\newtheorem{theorem}{Theorem}[section]
\newtheorem{lemma}[theorem]{Lemma}
\newtheorem{definition}[theorem]{Definition}
"""
LEMMA = r"\begin{lemma} x \end{lemma}"
THEOREM = r"\begin{theorem} x \end{theorem}"


@pytest.fixture
def read(tmp_path):
    def read(body, preamble=PREAMBLE, files=None):
        main = f"{preamble}\\begin{{document}}\n{body}\n\\end{{document}}\n"
        for name, text in {"main.tex": main, **(files or {})}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return read_manuscript(tmp_path / "main.tex")

    return read


def names(manuscript):
    return [statement.name for statement in manuscript.statements]


def test_definitions_advance_a_shared_counter_but_are_not_listed(read):
    body = rf"""\section{{A}} {THEOREM} \begin{{definition}} d \end{{definition}} {LEMMA}
    \section*{{Aside}} {LEMMA} \section[b]{{B}} {LEMMA} \appendix \section{{C}} {THEOREM}"""
    assert names(read(body)) == ["Theorem 1.1", "Lemma 1.3", "Lemma 1.4", "Lemma 2.1", "Theorem A.1"]


@pytest.mark.parametrize(
    ("preamble", "expected"),
    [
        (r"\newtheorem{theorem}{Theorem}\newtheorem{lemma}{Lemma}", "Theorem 1, Lemma 1, Lemma 2"),
        (
            r"\newtheorem*{theorem}{Main Theorem}\newtheorem{lemma}{\bf Lemma}",
            "Main Theorem, Lemma 1, Lemma 2",
        ),
        (
            r"\newtheorem{theorem}{Theorem}\newtheorem{lemma}[theorem]{\protect\lemmaname}"
            r"\numberwithin{theorem}{section}",
            "Theorem 1.1, Lemma 1.2, Lemma 2.1",
        ),
        (
            r"\declaretheorem[numberwithin=section]{theorem}"
            r"\declaretheorem{lemma}[name={Key Fact}, sibling=theorem]",
            "Theorem 1.1, Key Fact 1.2, Key Fact 2.1",
        ),
        (
            r"\declaretheorem[numbered=no]{theorem}\newtheorem{lemma}{Lemma}\setcounter{lemma}{3}"
            r"\renewcommand{\thelemma}{S\Roman{lemma}}",
            "Theorem, Lemma SIV, Lemma SV",
        ),
        (r"\documentclass{llncs}", "Theorem 1, Lemma 1, Lemma 2"),
        (r"\documentclass[runningheads,envcountsame]{llncs}", "Theorem 1, Lemma 2, Lemma 3"),
        (r"\documentclass[sigconf]{acmart}", "Theorem 1.1, Lemma 1.2, Lemma 2.1"),
        (r"\documentclass{lipics-v2021}", "Theorem 1, Lemma 2, Lemma 3"),
        (r"\documentclass{unknown}", "Theorem, Lemma, Lemma"),
    ],
)
def test_numbers_follow_the_declarations(read, preamble, expected):
    manuscript = read(rf"\section{{A}} {THEOREM} {LEMMA} \section{{B}} {LEMMA}", preamble)
    assert ", ".join(names(manuscript)) == expected


def test_a_book_numbers_within_chapters_and_letters_them_in_the_appendix(read):
    body = rf"\chapter{{A}}\section{{B}} {LEMMA} \appendix\chapter{{C}}\section{{D}} {LEMMA}"
    assert names(read(body, PREAMBLE.replace("article", "book"))) == ["Lemma 1.1.1", "Lemma A.1.1"]


@pytest.mark.parametrize(
    "hidden",
    [
        f"% {LEMMA}",
        rf"a\\% {LEMMA}",
        rf"\begin{{comment}} {LEMMA} \end{{comment}}",
        rf"\begin{{verbatim}} {LEMMA} % \end{{verbatim}}",
        rf"\verb|{LEMMA}|",
        rf"\iffalse $a \iff b$ \ifx\a\b \else \fi {LEMMA} \fi",
        rf"\iftrue \else {LEMMA} \fi",
        rf"\if0 {LEMMA} \fi",
        rf"\newif\iffull \iffull {LEMMA} \fi \fulltrue \iffull \else {LEMMA} \fi",
        rf"\newcommand{{\unused}}{{{LEMMA}}}",
        rf"\newcommand{{\ignore}}[1]{{}} \ignore{{{LEMMA}}}",
    ],
)
def test_text_that_latex_does_not_typeset_is_skipped(read, hidden):
    assert names(read(f"\\section{{A}} {hidden}\n{THEOREM}")) == ["Theorem 1.1"]


@pytest.mark.parametrize("before", [r"50\%", r"\url{a%20b}", r"\verb+%+", r"\iffalse a \else"])
def test_what_only_looks_like_a_comment_hides_nothing(read, before):
    assert names(read(rf"\section{{A}} {before} {LEMMA} \fi")) == ["Lemma 1.1"]


def test_a_label_of_something_nested_is_not_the_label_of_the_statement(read):
    manuscript = read(r"""\section{A}\label{sec}
    \begin{lemma} \begin{equation}\label{eq} x \end{equation}\footnote{\label{note}} \end{lemma}
    \begin{lemma}[Name] \begin{enumerate}\item\label{item}\end{enumerate} \label{late} \end{lemma}
    \begin{lemma}[name=Key, label=keyed] x \end{lemma} \label{outside}""")
    assert [statement.label for statement in manuscript.statements] == [None, "late", "keyed"]
    assert manuscript.labels == {"sec", "eq", "note", "item", "late", "keyed", "outside"}


def test_shorthands_and_restatable_statements_are_followed(read):
    manuscript = read(r"""\section{A}
    \newcommand{\bl}[1]{\begin{lemma}\label{lem:#1}} \def\el{\end{lemma}}
    \newenvironment{boxed}{\begin{theorem}}{\end{theorem}}
    \bl{a} x \el \begin{boxed}\label{b}\end{boxed}
    \begin{restatable}[Name]{lemma}{again}\label{c}\end{restatable} \again*""")
    found = [(statement.name, statement.label) for statement in manuscript.statements]
    assert found == [("Lemma 1.1", "lem:a"), ("Theorem 1.2", "b"), ("Lemma 1.3", "c")]


def test_included_files_are_read_in_place_and_give_their_own_lines(read):
    files = {
        "macros.sty": PREAMBLE,
        "parts/one.tex": f"\\section{{A}}\n\n{LEMMA}\n\\input parts/two \n\\endinput {LEMMA}",
        "parts/two.tex": THEOREM,
    }
    manuscript = read(f"\\include{{parts/one}}\n{LEMMA}", "\\usepackage{amsthm,macros}\n", files)
    found = [(each.name, each.file.name, each.line) for each in manuscript.statements]
    assert found == [("Lemma 1.1", "one.tex", 3), ("Theorem 1.2", "two.tex", 1), ("Lemma 1.3", "main.tex", 4)]


def test_nothing_after_the_end_of_the_document_counts(read):
    assert names(read(rf"\section{{A}} {LEMMA} \end{{document}} {LEMMA}")) == ["Lemma 1.1"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (r"\input{gone}", r"main.tex, line 6: cannot find the included file 'gone'"),
        (r"\input{loop}", r"loop.tex, line 1: main.tex includes itself \(main.tex → loop.tex → main.tex\)"),
        (r"\iffalse", r"line 6: this conditional is never ended"),
        (r"\begin{comment}", r"line 6: \\begin\{comment\} is never ended"),
        (r"\label{a", r"line 6: an argument is never closed"),
        (r"\def\a{\label{x}\a}\a", r"line 6: macros or files nest without end"),
    ],
)
def test_a_broken_manuscript_is_an_error_that_names_the_place(read, body, message):
    with pytest.raises(InputError, match=message):
        read(body, files={"loop.tex": r"\input{main.tex}"})


def test_a_missing_manuscript_is_an_error(tmp_path):
    with pytest.raises(InputError, match="there is no file"):
        read_manuscript(tmp_path / "gone.tex")


def test_claims_match_by_label_and_by_name_only_without_one(read):
    manuscript = read(rf"""\section{{A}} \begin{{lemma}}\label{{a}}\end{{lemma}} {LEMMA}
    \begin{{lemma}}\label{{c}}\end{{lemma}} \begin{{lemma}}\label{{d}}\end{{lemma}} \label{{eq}}""")
    claims = [
        ("Lemma 1.2", "a"),
        ("Lemma 1.2", None),
        ("Lemma 1.3", None),
        ("Lemma 1.4", "old"),
        ("Step", "eq"),
    ]
    coverage = match_claims(manuscript, claims)
    assert [found for _, found in coverage.checks] == [("Lemma 1.2",), ("Lemma 1.2",), ("Lemma 1.3",), ()]
    assert [statement.name for statement in coverage.unchecked] == ["Lemma 1.4"]
    assert coverage.stale == (("Lemma 1.4", "old"),)
