"""The report as LaTeX. Under \\input, in a paper that loads booktabs, it gives the table of bounds and no more."""

import re
from collections.abc import Iterator

from anchorproofs.claims.typesetting.lines import pieces, width
from anchorproofs.claims.typesetting.rendering import escaped, latex_of
from anchorproofs.report.figures import PICTURE, Drawn, of_the_headline
from anchorproofs.report.ratios import COLUMNS
from anchorproofs.report.summary import shortened
from anchorproofs.report.view import Math, Part, Phrase, View

# A piece of a formula that has more ems may not fit a line.
_WIDE = 12
_OPENING = r"""% Compile this file by itself, or \input it in a document that loads booktabs.
\providecommand{\anchorproofsfit}[1]{\sbox0{$#1$}\ifdim\wd0>\linewidth
  \ifdefined\resizebox\resizebox{\linewidth}{!}{\usebox0}\else$\scriptscriptstyle#1$\fi\else$#1$\fi}
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\endofanchorproofstable{\endinput}
  \long\def\anchorproofsopening#1{}
\else
  \documentclass{article}
  \usepackage{amsmath,amssymb,amsthm,booktabs,graphicx}
  \usepackage[margin=1in]{geometry}
  \def\endofanchorproofstable{}
  \long\def\anchorproofsopening#1{#1}
  \begin{document}
\fi
"""
_PICTURE = r"""\IfFileExists{FILE}{\par\medskip\noindent
\includegraphics[width=\linewidth,height=0.7\textheight,keepaspectratio]{FILE}}{}"""
# The share of the line that each column takes.
_WIDTHS = (0.23, 0.1, 0.09, 0.095, 0.145, 0.13, 0.15)
_TABLE = r"""\par\medskip\begingroup\footnotesize\raggedright\setlength{\tabcolsep}{0.004\linewidth}
\providecommand{\text}{\mbox}\providecommand{\mathbb}{\mathbf}\providecommand{\binom}[2]{{#1\choose#2}}"""


def to_tex(view: View, drawn: list[list[Drawn]]) -> str:
    picture = _PICTURE.replace("FILE", f"figures/{PICTURE}.pdf") if view.bounds else ""
    faults = [
        rf"\textbf{{{escaped(claim.title)}, {claim.verdict_words}:}} {escaped(claim.fault)}" for claim in view.faults
    ]
    faults += [rf"\textbf{{A mutant survived:}} {escaped(survivor)}" for survivor in view.survivors]
    lines = [
        rf"\anchorproofsopening{{\section*{{{view.TITLE}}}\raggedright {' '.join(view.tallies)}}}",
        *(rf"\par{{\raggedright\noindent {fault}\par}}" for fault in faults),
        rf"\anchorproofsopening{{{picture}}}",
        *(_table(view) if view.bounds else ()),
        r"\endofanchorproofstable",
        *(rf"\par\textbf{{{label}.}} {escaped(meaning)}" for label, meaning in view.KEY if view.bounds),
        *(*_trees(view, drawn), *_claims(view), *_derivations(view)),
        r"\end{document}",
    ]
    return _OPENING + "\n".join(lines) + "\n"


def _table(view: View) -> Iterator[str]:
    """For each bound, its row of figures, with its statement and any sharper one below."""
    yield _TABLE
    for heading, bounds in view.bounds.items():
        yield rf"\par\bigskip\textbf{{{heading}}}\par\nopagebreak\smallskip"
        yield _row(["Bound", "Verdict", *(f"{column.label} ({column.note})" for column in COLUMNS)], r"\toprule")
        for bound in bounds:
            yield _row([shortened(bound.title), bound.verdict, *(cell.words for cell in bound.ratios.cells)])
            yield _typeset(bound.stated + bound.scope) + r"\par"
            name, sharper = bound.proved_sharper
            if sharper:
                yield rf"\nopagebreak\emph{{Sharper, and proved:}} {_typeset([*sharper, name and f'({name})'])}\par"
    yield r"\endgroup\medskip"


def _row(cells: list[str], rule: str = r"\midrule[0.2pt]") -> str:
    """One row as a tabular of its own, since a page cannot break inside a tabular."""
    columns = "".join(rf"p{{{share}\linewidth}}" for share in _WIDTHS)
    # A cell is narrow, so a line may break after a few letters of a word, as a last resort.
    texts = (r"\penalty1000{}".join(map(escaped, re.split(r"(?<=[^ ]{6})(?=[^ ]{2})", cell))) for cell in cells)
    row = " & ".join(rf"\raggedright\hspace{{0pt}}{text}" for text in texts)
    return rf"\smallskip\begin{{tabular}}{{@{{}}{columns}@{{}}}}{rule} {row}\end{{tabular}}\par\nopagebreak"


def _trees(view: View, drawn: list[list[Drawn]]) -> Iterator[str]:
    if view.on_trees:
        yield rf"\section*{{{view.TREES_HEADING}}}\textbf{{{escaped(view.on_trees)}}}"
    for tree in of_the_headline(view.headline_places, drawn):
        yield _PICTURE.replace("FILE", f"figures/{tree.stem}.pdf").replace(r"=\linewidth", r"=0.6\linewidth")
        yield rf"\par\nopagebreak{{\small {escaped(tree.caption)}\par}}"


def _claims(view: View) -> Iterator[str]:
    for heading, claims in view.sections.items():
        yield rf"\section*{{{heading}}}"
        for claim in claims:
            yield rf"\subsubsection*{{{escaped(claim.title)}: {claim.verdict_words}}}{escaped(claim.error or '')}"
            yield from (line for part in claim.parts for line in _part(part))


def _part(part: Part) -> Iterator[str]:
    yield rf"\par\smallskip{{\small\textbf{{{part.verdict}}}: {_typeset(part.stated + part.scope)}"
    if case := part.false_case or part.tightest_case:
        yield rf"\par\quad {'False' if part.false_case else 'Tightest found'} at {escaped(case.setting)}"
    yield from (rf"\par\quad {escaped(fact.label)}: {escaped(fact.words)}" for fact in part.ratios.facts)
    yield r"\par}"
    if part.typeset and part.outline:
        yield latex_of(part.typeset)
    else:
        steps = enumerate(part.justified_steps, 1)
        yield from (rf"\par {k}. \texttt{{{escaped(text)}}}, by {escaped(reason)}" for k, (text, reason) in steps)


def _derivations(view: View) -> Iterator[str]:
    if view.derivations:
        yield from (r"\section*{Derivations}", escaped(view.DERIVATIONS_CAVEAT))
    for topic, derivations in view.derivations.items():
        yield rf"\subsection*{{{escaped(topic)}}}"
        for derivation in derivations:
            yield rf"\par\medskip {_typeset(derivation.subject)}\par\nopagebreak\smallskip"
            yield r"\begin{tabular}{@{\quad}p{0.25\linewidth}p{0.68\linewidth}@{}}"
            yield _formula_row("Derived in this run", derivation.by_sympy)
            yield _formula_row(f"The paper: {derivation.place}", derivation.in_the_paper)
            yield rf"\textbf{{{derivation.verdict}}} & {escaped(derivation.in_words)} \end{{tabular}}"


def _formula_row(label: str, formula: Phrase) -> str:
    return f"\\raggedright {escaped(label)} & \\raggedright {_typeset(formula)} \\tabularnewline\n\\addlinespace"


def _typeset(phrase: Phrase) -> str:
    return " ".join(_formula(item) if isinstance(item, Math) else escaped(item) for item in phrase)


def _formula(formula: Math) -> str:
    """The formula in pieces, between which a line may break. A piece that is wider than the line is shrunk."""
    parts = ("{}" * bool(k) + piece for k, piece in enumerate(pieces(formula.latex)))
    return r"\allowbreak".join(rf"\anchorproofsfit{{{part}}}" if width(part) > _WIDE else f"${part}$" for part in parts)
