"""What well-known classes and packages declare, written as the LaTeX that would declare it."""

import re
from collections.abc import Collection

# A copy of one of these beside the manuscript is not read, since what it does is known.
KNOWN_PACKAGES = re.compile(
    r"ams(thm|math)|ntheorem|thm(tools|-restate)|tcolorbox|mdframed|apxproof|proof-at-the-end|hyperref|cleveref"
)
PRELUDE = r"""
\newcounter{section} \newcounter{subsection} \newcounter{subsubsection} \newcounter{equation}
\numberwithin{subsection}{section} \numberwithin{subsubsection}{subsection} \def\@thmcountersep{.}
\def\frontmatter{\@mainmatterfalse} \def\mainmatter{\@mainmattertrue} \def\backmatter{\@mainmatterfalse}
\def\newlist#1#2#3{\newenvironment{#1}{\begin{#2}}{}}
\NewDocumentEnvironment{restatable}{o m m}{\begin{#2}[#1]}{}
\NewDocumentEnvironment{restatable*}{o m m}{\begin{deferred}\begin{#2}[#1]}{}
\NewDocumentCommand\newmdtheoremenv{o m o m o}{\newtheorem{#2}[#3]{#4}[#5]}
\NewDocumentCommand\mdtheorem{o m o m o}{\newtheorem{#2}[#3]{#4}[#5] \newtheorem*{#2*}{#4}}
\NewDocumentCommand\newtheoremrep{m o m o}{\newtheorem{#1}[#2]{#3}[#4] \newenvironment{#1rep}{\begin{#1}}{}}
\NewDocumentEnvironment{theoremEnd}{o m o}{\begin{#2}[#1]}{}
\NewDocumentEnvironment{theoremEndRestateBefore}{m o m}{\begin{deferred}\begin{#1}}{}
\NewDocumentCommand\newEndThm{o m m}{\NewDocumentEnvironment{#2}{o o}{\begin{#3}[#1,##2]}{}}
\NewDocumentCommand\newEndProof{o m}{\newenvironment{#2}{\begin{proofEnd}}{}}
\NewDocumentCommand\textEnd{o m}{\begin{textAtEnd}#2\end{textAtEnd}}
\newEndProof{proofE} \newEndThm{thmE}{thm} \newEndThm{theoremE}{theorem} \newEndThm{lemmaE}{lemma}
\newEndThm{corollaryE}{corollary} \newEndThm{propositionE}{proposition}
\newEndThm{propertyE}{proposition} \newEndThm{factE}{proposition}
"""
UNSEEN_CLASS = r"\def\thesection{\unknown}"

_CHAPTERS = r"\newcounter{chapter} \numberwithin{section}{chapter} \numberwithin{equation}{chapter}"
_ROMAN = r"\gdef\thesection{\Roman{section}}"
_SECTIONS = {
    r"(ext)?article|ams(art|proc)|scrartcl|proc|paper|subfiles|standalone": "",
    r"(ext)?(book|report)|scr(book|reprt)": rf"{_CHAPTERS} \setcounter{{secnumdepth}}{{2}}",
    "memoir": rf"{_CHAPTERS} \setcounter{{secnumdepth}}{{1}}",
    "amsbook": r"\newcounter{chapter} \counterwithin*{section}{chapter}",
    "elsarticle": r"\def\appendix{\gdef\thesection{Appendix \Alph{section}}}",
    "revtex.*": rf"{_ROMAN} \def\thesubsection{{\unknown}}",
    "IEEEtran": rf"{UNSEEN_CLASS} \def\thesubsection{{\unknown}} \def\after@amsthm{{{_ROMAN}}}",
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
    if document_class == "IEEEtran" and "compsoc" in options:
        return ""
    return next((text for pattern, text in _SECTIONS.items() if re.fullmatch(pattern, document_class)), None)


def _theorems(names: list[str], *, shared: bool, in_sections: bool) -> str:
    within = "[section]" if in_sections else ""
    before, after = ("[theorem]", "") if shared else ("", within)
    others = "".join(rf"\newtheorem{{{name}}}{before}{{{name.capitalize()}}}{after}" for name in names)
    return rf"\newtheorem{{theorem}}{{Theorem}}{within}{others}"
