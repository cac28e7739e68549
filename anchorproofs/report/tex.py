"""The report as LaTeX. Under \\input, in a paper that loads booktabs, it gives the tightness table and no more."""

import unicodedata
from collections.abc import Iterator

from anchorproofs.report import phrases, room, summary
from anchorproofs.report.phrases import Math, Phrase
from anchorproofs.report.summary import Entry, Report

# A tabular cannot break across pages, so the table is cut by a generous count of its lines.
_LINES_A_PAGE, _SOURCE_A_LINE = 32, 80
_GREEK = {"α": "alpha", "β": "beta", "δ": "delta", "ε": "varepsilon", "θ": "theta", "λ": "lambda", "μ": "mu"}
_SYMBOLS = _GREEK | {"ν": "nu", "π": "pi", "φ": "varphi", "→": "to", "∞": "infty", "≤": "le", "≥": "ge", "≠": "ne"}
_SYMBOLS |= {"≈": "approx"}
_ESCAPES = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    **{mark: f"$\\{name}$" for mark, name in _SYMBOLS.items()},
    **{mark: f"${mark}$" for mark in "<>|*"},
    **{mark: f"{{{mark}}}" for mark in "[]"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "`": r"\`{}", '"': "''"},
    **{"−": "$-$", "–": "--", "—": "---", "…": r"\ldots{}", "’": "'", "²": "$^2$", "ß": r"\ss{}"},
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}
_OPENING = r"""% Compile this file by itself, or \input it in a document that loads booktabs.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\endofanchorproofstable{\endinput}
\else
  \documentclass{article}
  \usepackage{amsmath,amssymb,booktabs}
  \usepackage[margin=1in]{geometry}
  \def\endofanchorproofstable{}
  \begin{document}
\fi
"""
_HEAD = r"""\begin{center}\small
\providecommand{\text}{\mbox}\providecommand{\mathbb}{\mathbf}
\begin{tabular}{@{}p{0.26\linewidth}lrrp{0.3\linewidth}@{}}
\toprule
Bound & Verdict & Tightness $\ge$ & Typical & \\
\midrule
"""
_FOOT = "\\bottomrule\n\\end{tabular}\n\\end{center}\n"


def to_tex(report: Report) -> str:
    pages, lines = [""], 0
    for row in (row for claim in report["claims"] for row in _rows(claim)):
        height = 2 + len(row) // _SOURCE_A_LINE
        if lines and lines + height > _LINES_A_PAGE:
            pages, lines = [*pages, ""], 0
        pages[-1], lines = pages[-1] + row, lines + height
    table = "".join(_HEAD + page + _FOOT for page in pages)
    sections = [*_room(report), *_ratios(report), *_derivations(report), *_outlines(report)]
    rest = ["\\endofanchorproofstable", r"\raggedright", *sections, r"\end{document}"]
    return _OPENING + table + "\n".join(rest) + "\n"


def _rows(claim: Entry) -> Iterator[str]:
    for index, part in enumerate(claim["parts"]):
        cells = part["verdict"], summary.ratio(part["tightness"]), summary.typical(part), summary.bound_words(part)
        stated = _typeset(phrases.statement(part) + phrases.scope(part))
        below = rf"\multicolumn{{5}}{{@{{\quad}}p{{0.93\linewidth}}@{{}}}}{{\raggedright {stated}}}"
        yield _row(summary.part_name(claim, index), *cells) + below + " \\tabularnewline\\addlinespace\n"
    if not claim["parts"]:
        yield _row(claim["name"], claim["verdict"], "", "", summary.claim_words(claim))


def _row(name: str, verdict: str, ratio: str, typical: str, words: str) -> str:
    first, last = (f"\\raggedright {_text(summary.shortened(text))}" for text in (name, words))
    return f"{first} & {verdict} & {ratio} & {typical} & {last} \\tabularnewline\n"


def _room(report: Report) -> Iterator[str]:
    if groups := room.findings(report["claims"]):
        yield from (rf"\section*{{{room.HEADING}}}", _text(room.CAVEAT))
    for heading, members in groups:
        yield rf"\subsection*{{{_text(heading)}}}\begin{{itemize}}"
        yield from (rf"\item {_text(one.name)}: {_text(one.words)}." for one in members if one.words)
        if names := [one.name for one in members if not one.words]:
            yield rf"\item {_text('; '.join(names))}."
        yield r"\end{itemize}"


def _ratios(report: Report) -> Iterator[str]:
    parts = ((claim, index, part) for claim in report["claims"] for index, part in enumerate(claim["parts"]))
    bounds = [(summary.part_name(claim, k), part) for claim, k, part in parts if part["tightest"]]
    if bounds:
        yield r"\section*{The ratios of each bound}"
    for name, part in bounds:
        supremum = summary.ratio(part["tightness"]) or "no ratio"
        facts = [("Greatest found", supremum, f"at {summary.setting(part['tightest'])}"), *room.facts(part)]
        yield rf"\subsubsection*{{{_text(name)}}}\begin{{itemize}}\small"
        for label, found, behind in facts:
            yield rf"\item {_text(label)}: {_text(found)}" + f" ({_text(behind)})" * bool(behind)
        yield r"\end{itemize}"


def _derivations(report: Report) -> Iterator[str]:
    if topics := summary.derivations(report["claims"]):
        yield from (r"\section*{Derivations}", _text(summary.DERIVATIONS))
    for topic, members in topics:
        yield rf"\subsection*{{{_text(topic)}}}"
        for _, one in members:
            yield rf"\par\medskip {_typeset(phrases.quantity(one))}\par\nopagebreak\smallskip"
            yield r"\begin{tabular}{@{\quad}p{0.25\linewidth}p{0.68\linewidth}@{}}"
            sides = {"Derived in this run": phrases.derived(one), f"The paper: {one['place']}": phrases.papers(one)}
            for label, side in sides.items():
                yield rf"\raggedright {_text(label)} & \raggedright {_typeset(side)} \tabularnewline"
                yield r"\addlinespace"
            yield rf"\textbf{{{one['verdict']}}} & {_text(summary.agreement_words(one))} \end{{tabular}}"


def _outlines(report: Report) -> Iterator[str]:
    parts = ((claim, index, part) for claim in report["claims"] for index, part in enumerate(claim["parts"]))
    proved = [(summary.part_name(claim, k), steps) for claim, k, part in parts if (steps := summary.outline(part))]
    if proved:
        yield r"\section*{Outlines of the proofs}\small"
    for name, steps in proved:
        yield rf"\subsubsection*{{{_text(name)}}}\begin{{enumerate}}"
        yield from (rf"\item \texttt{{{_text(text)}}}, by {_text(why)}" for text, why in steps)
        yield r"\end{enumerate}"


def _typeset(phrase: Phrase) -> str:
    return " ".join(
        "$" + r"\allowbreak ".join(item.pieces) + "$" if isinstance(item, Math) else _text(item) for item in phrase
    )


def _text(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(mark: str) -> str:
    """A character that pdfLaTeX has no glyph for is written as its code point."""
    if mark in _ESCAPES or (mark.isascii() and mark.isprintable()):
        return _ESCAPES.get(mark, mark)
    base, *accents = list(unicodedata.normalize("NFD", mark))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"{{[}}U+{ord(mark):04X}{{]}}"
