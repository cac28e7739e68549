"""The report as LaTeX. Under \\input, in a paper that loads booktabs, it gives the table of bounds and no more."""

import re
import unicodedata
from collections.abc import Iterator

from anchorproofs.report.figures import PICTURE
from anchorproofs.report.ratios import COLUMNS
from anchorproofs.report.summary import shortened
from anchorproofs.report.view import Math, Part, Phrase, View

# A longer piece of a formula may not fit a line, and a longer word may not fit a cell.
_LONG_PIECE, _LONG_WORD = 40, 8
_GREEK = {"α": "alpha", "β": "beta", "δ": "delta", "ε": "varepsilon", "θ": "theta", "λ": "lambda", "μ": "mu"}
_SYMBOLS = _GREEK | {"ν": "nu", "π": "pi", "φ": "varphi", "→": "to", "∞": "infty", "≤": "le", "≥": "ge", "≠": "ne"}
_SYMBOLS |= {"≈": "approx", "ρ": "rho"}
_ESCAPES = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    **{mark: f"$\\{name}$" for mark, name in _SYMBOLS.items()},
    **{mark: f"${mark}$" for mark in "<>|*"},
    **{mark: f"{{{mark}}}" for mark in "[]"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "`": r"\`{}", '"': "''"},
    **{"−": "$-$", "–": "--", "—": "---", "…": r"\ldots{}", "’": "'", "²": "$^2$", "ß": r"\ss{}"},
    **{"₁": "$_1$", "₂": "$_2$"},
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}
_OPENING = r"""% Compile this file by itself, or \input it in a document that loads booktabs.
\providecommand{\anchorproofsfit}[1]{\sbox0{$#1$}\ifdim\wd0>\linewidth
  \ifdefined\resizebox\resizebox{\linewidth}{!}{\usebox0}\else$\scriptscriptstyle#1$\fi\else$#1$\fi}
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\endofanchorproofstable{\endinput}
  \long\def\anchorproofsopening#1{}
\else
  \documentclass{article}
  \usepackage{amsmath,amssymb,booktabs,graphicx}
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
\providecommand{\text}{\mbox}\providecommand{\mathbb}{\mathbf}"""


def to_tex(view: View) -> str:
    picture = _PICTURE.replace("FILE", f"figures/{PICTURE}.pdf") if view.bounds else ""
    faults = [rf"\textbf{{{_text(claim.title)}, {claim.verdict_words}:}} {_text(claim.fault)}" for claim in view.faults]
    faults += [rf"\textbf{{A mutant survived:}} {_text(survivor)}" for survivor in view.survivors]
    lines = [
        rf"\anchorproofsopening{{\section*{{{view.TITLE}}}\raggedright {' '.join(view.tallies)}}}",
        *(rf"\par{{\raggedright\noindent {fault}\par}}" for fault in faults),
        rf"\anchorproofsopening{{{picture}}}",
        *(_table(view) if view.bounds else ()),
        r"\endofanchorproofstable",
        *(rf"\par\textbf{{{label}.}} {_text(meaning)}" for label, meaning in view.KEY if view.bounds),
        *(*_claims(view), *_derivations(view), *_outlines(view)),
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
    columns = "".join(rf"p{{{width}\linewidth}}" for width in _WIDTHS)
    row = " & ".join(rf"\raggedright\hspace{{0pt}}{_text(cell)}" for cell in cells)
    return rf"\smallskip\begin{{tabular}}{{@{{}}{columns}@{{}}}}{rule} {row}\end{{tabular}}\par\nopagebreak"


def _claims(view: View) -> Iterator[str]:
    for heading, claims in view.sections.items():
        yield rf"\section*{{{heading}}}"
        for claim in claims:
            yield rf"\subsubsection*{{{_text(claim.title)}: {claim.verdict_words}}}{_text(claim.error or '')}"
            yield from (line for part in claim.parts for line in _part(part))


def _part(part: Part) -> Iterator[str]:
    yield rf"\par\smallskip{{\small\textbf{{{part.verdict}}}: {_typeset(part.stated + part.scope)}"
    if case := part.false_case or part.tightest_case:
        yield rf"\par\quad {'False' if part.false_case else 'Tightest found'} at {_text(case.setting)}"
    yield from (rf"\par\quad {_text(fact.label)}: {_text(fact.words)}" for fact in part.ratios.facts)
    yield r"\par}"


def _derivations(view: View) -> Iterator[str]:
    if view.derivations:
        yield from (r"\section*{Derivations}", _text(view.DERIVATIONS_CAVEAT))
    for topic, derivations in view.derivations.items():
        yield rf"\subsection*{{{_text(topic)}}}"
        for derivation in derivations:
            yield rf"\par\medskip {_typeset(derivation.subject)}\par\nopagebreak\smallskip"
            yield r"\begin{tabular}{@{\quad}p{0.25\linewidth}p{0.68\linewidth}@{}}"
            yield _formula_row("Derived in this run", derivation.by_sympy)
            yield _formula_row(f"The paper: {derivation.place}", derivation.in_the_paper)
            yield rf"\textbf{{{derivation.verdict}}} & {_text(derivation.in_words)} \end{{tabular}}"


def _formula_row(label: str, formula: Phrase) -> str:
    return f"\\raggedright {_text(label)} & \\raggedright {_typeset(formula)} \\tabularnewline\n\\addlinespace"


def _outlines(view: View) -> Iterator[str]:
    proved = [part for part in view.parts if part.outline]
    if proved:
        yield r"\section*{Outlines of the proofs}\small"
    for part in proved:
        yield rf"\subsubsection*{{{_text(part.title)}}}\begin{{enumerate}}"
        yield from (rf"\item \texttt{{{_text(text)}}}, by {_text(reason)}" for text, reason in part.justified_steps)
        yield r"\end{enumerate}"


def _typeset(phrase: Phrase) -> str:
    return " ".join(_formula(item) if isinstance(item, Math) else _text(item) for item in phrase)


def _formula(formula: Math) -> str:
    """The formula in pieces, between which a line may break. A piece that is wider than the line is shrunk."""
    pieces = ("{}" * bool(k) + piece for k, piece in enumerate(formula.pieces))
    return r"\allowbreak".join(
        rf"\anchorproofsfit{{{piece}}}" if len(piece) > _LONG_PIECE else f"${piece}$" for piece in pieces
    )


def _text(text: str) -> str:
    """The text, escaped. A line may break inside a long word."""
    words = unicodedata.normalize("NFC", text).split()
    return " ".join(
        r"\penalty5000{}".join("".join(map(_character, run)) for run in re.findall(r".{1,4}", word))
        if len(word) > _LONG_WORD
        else "".join(map(_character, word))
        for word in words
    )


def _character(mark: str) -> str:
    """The LaTeX for one character, or its code point if pdfLaTeX has no glyph for it."""
    if mark in _ESCAPES or (mark.isascii() and mark.isprintable()):
        return _ESCAPES.get(mark, mark)
    base, *accents = list(unicodedata.normalize("NFD", mark))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"{{[}}U+{ord(mark):04X}{{]}}"
