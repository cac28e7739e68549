import os
import re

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
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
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


def labelled(environment, label, arguments=""):
    return rf"\begin{{{environment}}}{arguments}\label{{{label}}} x \end{{{environment}}}"


def listing(manuscript):
    return ", ".join(f"{s.name}{' ?' * (s.numbering == 'unknown')} {s.label}" for s in manuscript.statements)


A, B, C = labelled("theorem", "a"), labelled("lemma", "b"), labelled("lemma", "c")


@pytest.mark.parametrize(
    ("preamble", "body", "expected"),
    [
        (
            r"\newtcbtheorem[number within=section]{theorem}{Theorem}{}{th}"
            r"\newtcbtheorem[use counter from=theorem]{lemma}{Lemma}{label separator=-}{l}",
            r"\begin{theorem}{T}{a}\end{theorem} \begin{theorem*}{T}\end{theorem*}"
            r"\begin{lemma}[label=b]{T}{}\end{lemma} \begin{lemma}{$[0,1)$}{c}\end{lemma}",
            "Theorem 1.1 th:a, Theorem None, Lemma 1.2 b, Lemma 1.3 l-c",
        ),
        (
            r"\newmdtheoremenv[linewidth=1pt]{theorem}{Theorem}[section]\mdtheorem{lemma}[theorem]{Lemma}",
            rf"{A} \begin{{mdframed}}{B}\end{{mdframed}} \begin{{lemma*}}\end{{lemma*}}",
            "Theorem 1.1 a, Lemma 1.2 b, Lemma None",
        ),
        (
            r"\usepackage{apxproof}\newtheoremrep{theorem}{Theorem}\newtheoremrep{lemma}[theorem]{Lemma}",
            rf"{labelled('theoremrep', 'a', '[Name]')} {B} \begin{{toappendix}}{C}\end{{toappendix}}",
            "Theorem 1 a, Lemma 2 b, Lemma ? c",
        ),
        (
            PREAMBLE + r"\newEndThm[normal]{mine}{lemma}",
            labelled("theoremEnd", "a", "[end]{theorem}[Name]")
            + labelled("mine", "b")
            + labelled("lemmaE", "c", "[Name][all end]"),
            "Theorem ? a, Lemma ? b, Lemma ? c",
        ),
        (PREAMBLE, labelled("restatable*", "a", "{theorem}{later}") + B, "Theorem ? a, Lemma ? b"),
        (r"\declaretheoremstyle[numbered=no]{bare}\declaretheorem[style=bare]{theorem}", A, "Theorem a"),
        (r"\newtheorem{definition}{Theorem and Definition}", labelled("definition", "a"), "Theorem and Definition 1 a"),
    ],
)
def test_the_theorem_packages_are_known(read, preamble, body, expected):
    manuscript = read(rf"\section{{A}} {body}", preamble)
    assert (listing(manuscript), manuscript.unrecognised) == (expected, ())


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (rf"\newtoggle{{long}} \iftoggle{{long}}{{{A}}}{{{B}}} {C}", "Lemma 1.1 b, Lemma 1.2 c"),
        (rf"\setboolean{{long}}{{true}} \ifthenelse{{\boolean{{long}}}}{{{A}}}{{{B}}}", "Theorem 1.1 a"),
        (rf"\ifthenelse{{\boolean{{unseen}}}}{{{A}}}{{{B}}} \section{{B}} {C}", "Theorem ? a, Lemma ? b, Lemma 2.1 c"),
        (rf"\newif\iffull \newcommand\full[1]{{\iffull #1\fi}} \full{{{A}}} {B}", "Lemma 1.1 b"),
        (rf"\newcommand\full[1]{{\ifunseen #1\fi}} \full{{{A}}} {B}", "Theorem ? a, Lemma ? b"),
        (rf"\NewEnviron{{hide}}{{}} \begin{{hide}}{A}\end{{hide}} {B}", "Theorem ? a, Lemma ? b"),
        (
            rf"\IfFileExists{{gone}}{{\input{{gone}}}}{{{A}}} \InputIfFileExists{{gone}}{{{B}}}{{}}",
            "Theorem ? a, Lemma ? b",
        ),
        (rf"\titleformat{{\section}}{{}} {A}", "Theorem ? a"),
        (rf"\ifdefined\section\fi {A}", "Theorem 1.1 a"),
        (rf"\NewDocumentCommand\state{{m}}{{{labelled('lemma', '#1')}}} \state{{a}} {B}", "Lemma 1.1 a, Lemma 1.2 b"),
        (rf"\NewDocumentCommand\state{{o}}{{{labelled('lemma', '#1')}}} \state[a] {B}", "Lemma ? None, Lemma ? b"),
        (rf"\def\skip@{{\stepcounter{{lemma}}}} \def\gap{{\skip@}} {A} \gap {B}", "Theorem 1.1 a, Lemma ? b"),
        (rf"\def\step#1{{\stepcounter{{#1}}\@x}} \step{{lemma}} {A}", "Theorem ? a"),
        (rf"\NewDocumentEnvironment{{w}}{{o}}{{\begin{{#1}}}}{{}} \begin{{w}}[lemma]\end{{w}} {A}", "Theorem ? a"),
        (
            rf"\NewDocumentEnvironment{{w}}{{m}}{{\begin{{#1}}}}{{}} \begin{{w}}{{lemma}}\end{{w}} {A}",
            "Lemma 1.1 None, Theorem 1.2 a",
        ),
        (rf"\RenewEnviron{{proof}}{{}} \begin{{proof}}{B}\end{{proof}} {A}", "Lemma ? b, Theorem ? a"),
        (rf"\ifx\a\b \excludecomment{{lemma}}\fi {B} {A}", "Lemma ? b, Theorem ? a"),
        (rf"\addtocounter{{theorem}}{{2}} {A}", "Theorem 1.3 a"),
        (rf"\counterwithout{{theorem}}{{section}} {A}", "Theorem 1 a"),
        (rf"\let\old\lemma {labelled('old', 'a')} {B}", "Lemma ? a, Lemma ? b"),
        (rf"\ifnum\long=1 {A}\fi {B} \section{{B}} {C}", "Theorem ? a, Lemma ? b, Lemma 2.1 c"),
        (rf"\def\ifft{{F}} $\ifft x$ \iffalse $\ifft x$ \fi {A}", "Theorem 1.1 a"),
        (rf"\def\definition#1{{#1}} \definition{{x}} {A}", "Theorem 1.1 a"),
        (r"\begin{lemma}[{Name\label{a}}] \end{lemma}", "Lemma 1.1 a"),
        (rf"\if0\blind {A}\fi", "Theorem ? a"),
        (rf"\newif\iffull \ifx\a\b \fulltrue\fi \iffull {A}\else {B}\fi", "Theorem ? a, Lemma ? b"),
        (rf"\ifx\a\b \def\full#1{{#1}} \else \def\full#1{{}} \fi \full{{{A}}}", "Theorem ? a"),
        (rf"\ifx\a\b \excludecomment{{long}}\fi \begin{{long}}{A}\end{{long}}", "Theorem ? a"),
        (rf"\ifx\a\b \endinput\fi {A}", "Theorem 1.1 a"),
        (rf"{{\renewcommand\thetheorem{{Z}} {A}}} {B}", "Theorem Z a, Lemma 1.2 b"),
        (rf"\setcounter{{theorem}}{{\getrefnumber{{x}}}} {A}", "Theorem ? a"),
        (
            r"\newenvironment{named}[1][]{\ifx&#1&\begin{lemma}\else\begin{lemma}[#1]\fi}{\end{lemma}}"
            + labelled("named", "a"),
            "Lemma ? None, Lemma ? a",
        ),
    ],
)
def test_a_number_is_counted_only_where_the_source_decides_it(read, body, expected):
    assert listing(read(rf"\section{{A}} {body}")) == expected


@pytest.mark.parametrize(
    ("preamble", "body"),
    [
        ("", rf"{{\color{{blue}} {A}}}"),
        ("", rf"\noindent\fbox{{\parbox{{5cm}}{{{A}}}}}"),
        ("", "\\unseen\n\n" + rf"{{\small {A}}}"),
        ("", r"$\boxed{\left\{ x \right.}$" + A),
        ("", rf"\begin{{landscape}}{A}\end{{landscape}}"),
        ("", rf"\loop\ifnum\n<3 \repeat \ifdef\x{{}}{{}} {A}"),
        ("", rf"\IfFileExists{{main}}{{{A}}}{{{C}}}"),
        ("", rf"{C.replace('lemma', 'definition')} \addtocounter{{lemma}}{{-1}} {A}"),
        (r"\newcounter{kept}", rf"\setcounter{{theorem}}{{7}} \setcounter{{theorem}}{{\value{{kept}}}} {A}"),
        (r"\newcommand\new[1]{\textcolor{blue}{#1}}", rf"\new{{\new{{{A}}}}}"),
        (r"\newenvironment{new}{\@ifnextchar[{}{}}{}", rf"\begin{{new}}{A}\end{{new}}"),
        (r"\newenvironment{old}{\comment}{\endcomment}", rf"\begin{{old}}{C}\end{{old}} {A}"),
        (r"\def\full{1}", rf"\ifnum\full=1 {A}\else {C}\fi \if0\full {C}\fi"),
        (r"\def\full{}", rf"\ifdefined\full {A}\else {C}\fi"),
        (r"\newif\iffull \fulltrue", rf"{{\fullfalse}} \iffull {A}\fi x {{\global\fullfalse}} \iffull {C}\fi"),
        (r"\newtoggle{full} \newif\iffull \fulltrue", rf"\nottoggle{{full}}{{{A}}}{{{C}}}"),
        (r"\newboolean{full} \def\on{\setboolean{full}{true}}", rf"\on \ifbool{{full}}{{{A}}}{{{C}}}"),
        (r"\let\old\lemma \renewenvironment{lemma}{\old\rm}{}", A),
        (r"\let\old\appendix \def\appendix{\old} \def\heading{\section}", rf"\heading*{{B}} {A}"),
    ],
)
def test_text_that_is_typeset_once_and_in_place_is_counted(read, preamble, body):
    assert listing(read(rf"\section{{A}} {body} {B}", PREAMBLE + preamble)) == "Theorem 1.1 a, Lemma 1.2 b"


@pytest.mark.parametrize(
    ("preamble", "body"),
    [
        ("", rf"\foreach\i in {{1,2}}{{{A}}}"),
        ("", rf"\todo[inline]{{{A}}}"),
        ("", rf"\footnote{{{A}}}"),
        ("", rf"\iftrue\expandafter\unseen\fi{{{A}}}"),
        (r"\newcommand\later[1]{\gappto\proofs{#1}}", rf"\later{{{A}}}"),
        (r"\NewDocumentEnvironment{later}{+b}{}{}", rf"\begin{{later}}{A}\end{{later}}"),
        (r"\pretocmd\section{\setcounter{theorem}{4}}{}{}", A),
        (r"\newtcolorbox[use counter=theorem]{result}{}", A),
        (r"\newtcbtheorem[use counter=theorem]{result}{Result}{}{r}", A),
        (r"\ifx\a\b \newtheorem{theorem}{Theorem}\fi", A),
    ],
)
def test_a_change_that_may_take_effect_elsewhere_outlasts_the_section(read, preamble, body):
    assert listing(read(rf"\section{{A}} {body} \section{{B}} {B}", PREAMBLE + preamble)) == "Theorem ? a, Lemma ? b"


@pytest.mark.parametrize(
    ("preamble", "expected"),
    [
        (r"\newtheorem{lemma}{Lemma}\counterwithin*{lemma}{section}", ["1", "1"]),
        (r"\newtheorem{lemma}{Lemma}\@addtoreset{lemma}{section}", ["1", "1"]),
        (r"\newtheorem{lemma}{Lemma}[section]\@removefromreset{lemma}{section}", ["1.1", "2.2"]),
        (r"\newtheorem{lemma}{Lemma}\AtBeginDocument{\numberwithin[\roman]{lemma}{section}}", ["1.i", "2.i"]),
        (r"\newtheorem{lemma}{Lemma}\setcounter{lemma}{43}\def\thelemma{\@Roman\c@lemma}", ["XLIV", "XLV"]),
        (r"\newtheorem{lemma}{Lemma}\let\old\section \def\section{\setcounter{lemma}{0}\old}", ["1", "1"]),
        (r"\ifx\undefined\lemma \newtheorem{lemma}{Lemma}[section]\fi", ["1.1", "2.1"]),
        (r"\documentclass{unseen}\ifx\lemma\undefined \newtheorem{lemma}{Lemma}\fi", [None, None]),
        (r"\documentclass[envcountreset]{llncs}", ["1", "1"]),
        (r"\documentclass{llncs}\spnewtheorem{lemma}{Lemma}[section]{}{}", [None, None]),
    ],
)
def test_counters_are_reset_and_printed_as_the_preamble_says(read, preamble, expected):
    manuscript = read(rf"\section{{A}} {B} \section{{B}} {C}", preamble)
    assert [statement.number for statement in manuscript.statements] == expected


def test_the_front_matter_of_a_book_has_no_numbered_chapters(read):
    body = rf"\frontmatter\chapter{{Preface}} \mainmatter\chapter{{A}}\section{{B}} {A}"
    assert listing(read(body, PREAMBLE.replace("article", "book"))) == "Theorem 1.1.1 a"


def test_a_statement_in_the_argument_of_a_macro_keeps_its_line(read):
    preamble = PREAMBLE + "\\newcommand\\new[1]{\n\\color{blue}\n#1}\n"
    assert [statement.line for statement in read(f"\\new{{% why\n{A}\n\n{B}}}", preamble).statements] == [10, 12]


def test_an_environment_with_a_usual_name_is_a_statement_however_it_is_defined(read):
    preamble = r"""\newenvironment{claim}{\textbf{Claim.}}{} \newenvironment{fact}{\refstepcounter{theorem}}{}
    \newenvironment{thm}{\begin{theorem}}{\end{theorem}}"""
    body = rf"\section{{A}} \begin{{claim}}\end{{claim}} \begin{{fact}}\end{{fact}} {labelled('thm', 'a')}"
    assert listing(read(body, PREAMBLE + preamble)) == "Claim None, Fact ? None, Theorem 1.2 a"


def test_a_local_class_written_with_the_internals_of_latex_is_counted(read):
    house = r"""\newcounter{section} \renewcommand\thesection{\@arabic\c@section} \newtheorem{theorem}{Theorem}[section]
    \def\section{\@startsection{section}} \def\appendix{\c@section\z@ \def\thesection{\@Alph\c@section}}
    \InputIfFileExists{optional}{}{} \unseen{\catcode`\}=12"""
    body = rf"\section{{A}} {A} \appendix\section{{B}} {THEOREM}"
    assert names(read(body, r"\documentclass{house}", {"house.cls": house})) == ["Theorem 1.1", "Theorem A.1"]


def test_a_counter_shared_with_equations_is_lost_at_a_display_of_several_lines(read):
    preamble = r"\numberwithin{equation}{section}\newtheorem{theorem}[equation]{Theorem}"
    body = rf"\section{{A}} \begin{{equation}}\end{{equation}} {A} \begin{{align}}\end{{align}} {THEOREM}"
    assert listing(read(body, preamble)) == "Theorem 1.2 a, Theorem ? None"


@pytest.mark.parametrize(
    ("start", "first", "in_appendix"),
    [
        (r"\documentclass{revtex4-2}", "I.1", "A.1"),
        (r"\documentclass{elsarticle}", "1.1", None),
        (r"\documentclass{IEEEtran}\usepackage{amsthm}", "I.1", None),
        (r"\documentclass[compsoc]{IEEEtran}", "1.1", "A.1"),
        (r"\documentclass{mnras}", "1.1", "A.1"),
        (r"\documentclass{IEEEtran}", None, None),
        (r"\documentclass{unseen}", None, None),
        (r"\documentclass{article}\titlespacing\section{0pt}\pretocmd\appendix{\clearpage}{}{}", "1.1", "A.1"),
    ],
)
def test_the_class_decides_how_sections_print(read, start, first, in_appendix):
    body = rf"\section{{A}} {A} \appendix\section{{B}} {THEOREM}"
    manuscript = read(body, start + r"\newtheorem{theorem}{Theorem}[section]")
    assert [statement.number for statement in manuscript.statements] == [first, in_appendix]


def test_a_local_class_and_the_packages_that_it_loads_are_read(read):
    files = {
        "house.cls": r"\LoadClass{article}\def\thesection{\@Roman\c@section}\RequirePackage{outer,broken}",
        "outer.sty": r"\RequirePackage{outer,inner}\input{distributed.def}",
        "inner.sty": r"\@ifundefined{satz}{\newtheorem{satz}{Satz}[section]}{}",
        "broken.sty": r"\iffalse",
    }
    body = rf"\section{{A}} {labelled('satz', 'a')}"
    assert listing(read(body, r"\documentclass{house}", files)) == "Satz ? a"
    files["house.cls"] += r"\def\unclosed{"
    manuscript = read(body, r"\documentclass{house}", files)
    assert listing(manuscript) == "Satz ? a" and "house.cls was read only in part" in manuscript.notes[1]


def test_a_plain_local_class_is_counted(read):
    files = {"house.cls": r"\LoadClass{article}\newtheorem{satz}{Satz}[section]"}
    assert listing(read(rf"\section{{A}} {labelled('satz', 'a')}", r"\documentclass{house}", files)) == "Satz 1.1 a"


def test_labelled_environments_that_are_not_recognised_are_listed(read):
    known = "".join(labelled(name, name) for name in ("figure", "align*", "proof", "remark", "steps", "center"))
    manuscript = read(rf"""\newlist{{steps}}{{enumerate}}{{1}} \newtcolorbox{{result}}[1]{{title=Result, label=#1}}
    \begin{{wide}} \section{{A}}\label{{sec}} \end{{wide}} {known} \begin{{plain}} x \end{{plain}}
    \begin{{satz}} \begin{{center}}\label{{s}}\end{{center}} \end{{satz}} \begin{{result}}{{r}}\end{{result}}
    \begin{{lemma}} \begin{{itemize}}[label=--]\end{{itemize}} {labelled("inner", "i")} \label{{a}} \end{{lemma}}""")
    assert listing(manuscript) == "Lemma 1.1 a"
    coverage = match_claims(manuscript, [("Mine", "s")])
    found = [(each["environment"], each["label"], each["claims"]) for each in coverage.to_json()["unrecognised"]]
    assert found == [("wide", "sec", []), ("satz", "s", ["Mine"]), ("result", "r", []), ("inner", "i", [])]


@pytest.mark.parametrize(
    ("body", "detail"),
    [(labelled("satz", "a"), "not recognised: satz"), (labelled("definition", "a"), r"Definition \(1\)")],
)
def test_finding_no_statement_is_an_error(read, body, detail):
    with pytest.raises(InputError, match=f"found no statement in .*main.tex.*{detail}"):
        read(body)


def aux(**numbers):
    return "".join(rf"\newlabel{{{label}}}{{{{{number}}}{{1}}}}" for label, number in numbers.items())


@pytest.mark.parametrize(
    ("files", "number"),
    [
        (
            {"main.aux": r"\newlabel{a}{{7.1}{3}{On {$x$}}{theorem.7.1}{}}\newlabel{a@cref}{{[theorem][1][7]7.1}{3}}"},
            "7.1",
        ),
        ({"main.aux": aux(a=r"\axp@forward@link {axp@fw@ri}{7.1}")}, "7.1"),
        ({"main.aux": aux(a=r"\M@TitleReference {7.1}{Name}")}, "7.1"),
        ({"main.aux": aux(a=r"Appendix\nobreakspace  {}\textup {A}.1")}, "Appendix A.1"),
        ({"main.aux": aux(a=r"\ref {other}")}, None),
        ({"main.aux": aux(a=7) + aux(a=8)}, None),
        ({"main.aux": r"\@input{parts/one.aux}\@input{main.aux}", "parts/one.aux": aux(a=7)}, "7"),
        ({"main.aux": aux(a=6), "build/main.aux": r"\@input{one.aux}", "build/one.aux": aux(a=7)}, "6"),
        ({"out/main.aux": aux(a=6), "build/main.aux": r"\@input{one.aux}", "build/one.aux": aux(a=7)}, "7"),
        ({"draft/main.tex": "", "draft/main.aux": aux(a=7)}, None),
        ({"main.aux": r"\newlabel{a}{{7"}, None),
    ],
)
def test_the_aux_file_gives_the_numbers(read, tmp_path, files, number):
    read(A, r"\documentclass{unseen}", files)
    for later, name in enumerate(files, 1):
        os.utime(tmp_path / name, (0, (tmp_path / "main.tex").stat().st_mtime + later))
    assert [statement.number for statement in read_manuscript(tmp_path / "main.tex").statements] == [number]


@pytest.mark.parametrize(
    ("written", "expected", "note"),
    [
        (aux(a="1.1", b="1.3"), "Theorem 1.1 a, Lemma 1.2 None, Lemma 1.3 b", None),
        (aux(a="1.1", b="1.4"), "Theorem 1.1 a, Lemma ? None, Lemma 1.4 b", "known only to LaTeX"),
        (aux(b="1.2"), "Theorem ? a, Lemma ? None, Lemma ? b", "lacks a: compile again"),
        (aux(a="1.1"), "Theorem ? a, Lemma ? None, Lemma ? b", "lacks b: compile again"),
    ],
)
def test_counts_stand_only_where_the_aux_file_does_not_contradict_them(read, written, expected, note):
    manuscript = read(rf"\section{{A}} {A} {LEMMA} {B}", files={"main.aux": written})
    assert listing(manuscript) == expected
    assert note in manuscript.notes[0] if note else manuscript.notes == ()


def test_an_aux_file_older_than_an_included_file_is_not_used(read, tmp_path):
    read(r"\section{A}\input{one}", files={"one.tex": A, "main.aux": aux(a=7)})
    os.utime(tmp_path / "one.tex", (0, (tmp_path / "main.aux").stat().st_mtime + 1))
    manuscript = read_manuscript(tmp_path / "main.tex")
    assert listing(manuscript) == "Theorem 1.1 a" and "is older than" in manuscript.notes[0]


def test_a_chapter_that_was_edited_but_left_out_of_the_last_run_makes_the_aux_file_stale(read, tmp_path):
    read(r"\section{A}\include{one}", files={"one.tex": A, "one.aux": aux(a=7), "main.aux": r"\@input{one.aux}"})
    os.utime(tmp_path / "one.aux", (0, (tmp_path / "one.tex").stat().st_mtime - 1))
    manuscript = read_manuscript(tmp_path / "main.tex")
    assert listing(manuscript) == "Theorem 1.1 a" and "one.aux is older than" in manuscript.notes[0]


def test_the_aux_file_settles_branches_and_shows_theorems_that_the_source_hides(read):
    hidden = r"\newlabel{h}{{2}{1}{}{lemma.2}{}} \newlabel{axp@ri}{{1}{1}{}{lemma.1}{}}"
    hidden += aux(k=3, e=1) + r"\newlabel{k@cref}{{[theorem][3][]3}{1}}"
    body = rf"\ifx\a\b {A}\else {B}\fi {labelled('lemma*', 'c')}"
    manuscript = read(body, files={"main.aux": aux(b=1, c=9) + hidden})
    assert listing(manuscript) == "Lemma 1 b, Lemma c"
    assert manuscript.notes == ("Left out, since LaTeX did not typeset it: a.",)
    assert [(each.environment, each.label) for each in manuscript.unrecognised] == [("lemma", "h"), ("theorem", "k")]
    assert match_claims(manuscript, [("Step", "e")]).stale == ()


def test_a_named_aux_file_must_exist(tmp_path):
    with pytest.raises(InputError, match=r"there is no \.aux file .*gone\.aux"):
        read_manuscript(tmp_path / "main.tex", tmp_path / "gone.aux")


def labels(manuscript):
    return "".join(statement.label or "-" for statement in manuscript.statements)


@pytest.mark.parametrize(
    ("preamble", "body", "files", "expected"),
    [
        ("", r"\import{x/}{one}\input{two}", {"x/one.tex": r"\input{two}", "x/two.tex": A, "two.tex": B}, "ab"),
        ("", r"\import{x}{one}", {"x/one.tex": r"\subimport{y/}{two}", "x/y/two.tex": A, "y/two.tex": B}, "a"),
        ("", r"\import{x/}{one}", {"x/one.tex": r"\import{y/}{two}", "x/two.tex": A, "y/two.tex": B}, "b"),
        ("", r"\import{x/}{one}", {"x/one.tex": r"\input{two}", "two.tex": B}, "b"),
        ("", r"\subfile{x/one}", {"x/one.tex": r"\input{two}", "x/two.tex": A, "two.tex": B}, "a"),
        ("", r"\input{x/one}", {"x/one.tex": r"\input{two}", "x/two.tex": A, "two.tex": B}, "b"),
        (
            r"\def\input@path{{x/}{y/}}",
            r"\input{one}\input{two}",
            {"x/one.tex": A, "y/one.tex": C, "y/two.tex": B},
            "ab",
        ),
        (r"\def\input@path{{x/}}", r"\input{one}", {"x/one.tex": A, "one.tex": B}, "b"),
        (r"\edef\input@path{{x/}\input@path}", r"\input{one}", {"x/one.tex": A}, "a"),
        (r"\g@addto@macro\input@path{{x/}}", r"\input{one}", {"x/one.tex": A}, "a"),
        (
            r"\newcommand\take[1]{\ExecuteMetaData[all.tex]{#1}}",
            r"\take{second}\take{first}",
            {"all.tex": f"%<*first>\n{A}\n%</first>\n{C}\n%<*second>\n{B}\n%</second>\n"},
            "ba",
        ),
    ],
)
def test_a_file_is_found_where_latex_finds_it(read, preamble, body, files, expected):
    manuscript = read(body, PREAMBLE + preamble, files)
    assert (labels(manuscript), manuscript.notes) == (expected, ())


@pytest.mark.parametrize(
    ("preamble", "body", "expected"),
    [
        (
            r"\newkeytheorem{big}[name=Theorem]\newkeytheorem{lemma}[sibling=big]\newkeytheorem{fact}[numbered=false]",
            rf"\begin{{big}}[label=a]\end{{big}} \begin{{fact}}\end{{fact}} {B}",
            "Theorem 1 a, Fact None, Lemma 2 b",
        ),
        (r"\newkeytheorem{lemma}", r"\begin{lemma}[manual-num=7, label=a]\end{lemma}", "Lemma ? a"),
        (
            r"\newtheorem{lemma}{Lemma}\newtheorem{theorem}{Theorem}\newboxedtheorem[thick]{big}[lemma]{Result}",
            rf"\begin{{big}}\end{{big}} {B} {A}",
            "Result ? None, Lemma ? b, Theorem 1 a",
        ),
        (r"\CreateTheorem{satz, folgerung}{}", labelled("folgerung", "a"), "Folgerung ? a"),
        (r"\newtheorem{lemma}{Lemma}", r"\begin{lemma}\linelabel{x}\thlabel{a}\end{lemma}", "Lemma 1 a"),
        (r"\newtheorem{lemma}{Lemma}\def\mark#1{\zlabel{#1}}", r"\begin{lemma}\mark{a}\end{lemma}", "Lemma 1 a"),
        (
            r"\declaretheorem{lemma}",
            "\\begin{lemma}[name={$\\frac{\\hat{x}}{2}$}, % why\n label=a]\\end{lemma}",
            "Lemma 1 a",
        ),
    ],
)
def test_declarations_and_labels_are_known_by_the_form_of_their_names(read, preamble, body, expected):
    assert listing(read(body, preamble)) == expected


@pytest.mark.parametrize(
    ("body", "note"),
    [
        (rf"\iffalse {B} {LEMMA} \fi", r"does not typeset: b \(after .*main.tex:6\), lemma \("),
        (rf"\newtoggle{{long}} \iftoggle{{long}}{{{B}}}{{{C}}}", r"does not typeset: b \([^)]*\)\.$"),
        (rf"\def\keep#1{{#1}} \keep{{\iffalse {B} \fi}}", r"does not typeset: b \([^)]*\)\.$"),
        (rf"\def\drop#1{{}} \drop{{{B}}}", "does not typeset: b "),
        (rf"\begin{{comment}}{B}\end{{comment}}", "does not typeset: b "),
        (rf"\end{{document}} {B}", "does not typeset: b "),
        (rf"\opt{{long}}{{{B}}}", r"only LaTeX can tell whether it typesets them: b\."),
        (r"\CatchFileBetweenTags\kept{other}{tag}", "other.tex holds statements and is named in .*main.tex"),
        (r"\iffalse \input other \fi", "other.tex holds statements"),
        (r"\ExecuteMetaData[other]{gone}", "line 6: the part 'gone' of 'other' was not found"),
        (r"\begin{satz}\end{satz} \begin{satz}\end{satz}", r"may be statements: satz \(2, from .*main.tex:6\)\."),
        (r"\newenvironment{big}{\begin{trivlist}}{\end{trivlist}} \begin{big}\end{big}", "may be statements: big "),
        (r"\begin{center}\begin{tcolorbox}[title=Result]\end{tcolorbox}\end{center}", "may be statements: tcolorbox "),
        (r"\noindent\textbf{Theorem 2.} x", "line 6: a statement seems to be set by hand"),
        (r"\newcommand\big[1]{\textbf{Theorem.} #1} \big{x}", "line 6: a statement seems to be set by hand"),
        (r"\begin{proof}\begin{subclaim}\end{subclaim}\end{proof}", "may be statements: subclaim "),
        (r"\begin{restatable}{satz}{again}\end{restatable}", "may be statements: .*satz "),
        (r"\begin{remark}\end{remark}", r"asserting nothing: remark \(1\)"),
        (r"{\bf Lemma A.} x", "line 6: a statement seems to be set by hand"),
    ],
)
def test_what_may_be_a_statement_and_is_left_out_or_in_doubt_is_named(read, body, note):
    manuscript = read(f"{A} {body}", files={"other.tex": B})
    assert any(re.search(note, each) for each in manuscript.notes), manuscript.notes


def test_what_is_plainly_no_statement_gets_no_note(read):
    body = rf"""\begin{{landscape}}{A}\end{{landscape}} \begin{{figure}}\begin{{axis}}\end{{axis}}\end{{figure}}
    $\begin{{pmatrix}}\end{{pmatrix}}$ \textbf{{Theorem~\ref{{a}}}} \plot{{curve}}
    \begin{{itemize}}\end{{itemize}} \newcommand\unused{{{LEMMA}}} % {B} \input{{other}}"""
    assert read(body, files={"curve.tex": r"\draw;", "other.tex": B}).notes == ()
