"""What well-known classes and packages declare, written as the LaTeX that would declare it."""

import re
from collections.abc import Collection

# A copy of one of these beside the manuscript is not read, since what it does is known.
KNOWN_PACKAGES = re.compile(
    r"ams(thm|math)|ntheorem|thm(tools|-restate)|tcolorbox|mdframed|apxproof|proof-at-the-end|hyperref|cleveref"
)
# Braces put a statement in doubt, since the package may typeset it somewhere else.
PRELUDE = r"""
\newcounter{section} \newcounter{subsection} \newcounter{subsubsection} \newcounter{equation}
\numberwithin{subsection}{section} \numberwithin{subsubsection}{subsection}
\def\newlist#1#2#3{\newenvironment{#1}{\begin{#2}}{}}
\newenvironment{restatable}[3][]{\begin{#2}[#1]}{} \newenvironment{restatable*}[3][]{{\begin{#2}[#1]}}{}
\newenvironment{theoremEnd}[2][]{{\begin{#2}}}{} \newenvironment{theoremEndRestateBefore}[1]{{\begin{#1}}}{}
\newcommand\newEndThm[3][]{\newenvironment{#2}{{\begin{#3}}}{}} \newEndThm{thmE}{thm} \newEndThm{theoremE}{theorem}
\newEndThm{lemmaE}{lemma} \newEndThm{corollaryE}{corollary} \newEndThm{propositionE}{proposition}
\newEndThm{propertyE}{proposition} \newEndThm{factE}{proposition}
"""
# Where \appendix is redefined, as it is here, the sections after it are not counted.
UNSEEN_CLASS = r"\def\thesection{\unknown} \def\theequation{\unknown} \def\appendix{}"
_BOOK = r"""\newcounter{chapter} \numberwithin{section}{chapter} \numberwithin{equation}{chapter}
\setcounter{secnumdepth}{1} \def\frontmatter{\setcounter{chapter}{?}} \let\backmatter\frontmatter"""
_SECTIONS = {
    r"(ext)?article|ams(art|proc)|scrartcl|proc|paper|subfiles|standalone": "",
    r"(ext)?(book|report)|scr(book|reprt)|memoir": _BOOK,
    "elsarticle": r"\def\appendix{}",
}
_SPRINGER = "corollary definition example exercise lemma note problem property proposition question solution"
# For each class: the environments that share the counter of `theorem`, and whether sections reset it.
_SHARED = {
    "acmart": ("conjecture proposition lemma corollary example definition", True),
    r"siam(art|ltex|online)?\d*": ("lemma corollary proposition definition", True),
    r"lipics(-v\d+)?": (
        "lemma corollary proposition exercise definition conjecture observation example note remark claim",
        False,
    ),
    r"jmlr|colt\d*": ("lemma proposition remark corollary definition conjecture axiom", False),
}


def class_preamble(document_class: str, options: Collection[str]) -> str | None:
    """None for a class that is not known."""
    if re.fullmatch(r"llncs|svjour\d*", document_class):
        names = [*_SPRINGER.split(), "conjecture", "remark"]
        theorems = _theorems(names, shared="envcountsame" in options, in_sections="envcountsect" in options)
        return theorems + r"\newtheorem*{claim}{Claim}"
    for pattern, (shared, in_sections) in _SHARED.items():
        if re.fullmatch(pattern, document_class):
            return _theorems(shared.split(), shared=True, in_sections=in_sections or "numberwithinsect" in options)
    return next((text for pattern, text in _SECTIONS.items() if re.fullmatch(pattern, document_class)), None)


def _theorems(names: list[str], *, shared: bool, in_sections: bool) -> str:
    within = "[section]" if in_sections else ""
    before, after = ("[theorem]", "") if shared else ("", within)
    others = "".join(rf"\newtheorem{{{name}}}{before}{{{name.capitalize()}}}{after}" for name in names)
    return rf"\newtheorem{{theorem}}{{Theorem}}{within}{others}"
