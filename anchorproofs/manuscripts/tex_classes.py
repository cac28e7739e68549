"""What well-known classes and packages declare, written as the LaTeX that would declare it."""

import re
from collections.abc import Collection

# \BODY marks an environment whose text may be typeset somewhere else, and \unknown a number that is not followed.
PRELUDE = r"""
\newcounter{section} \newcounter{subsection} \newcounter{subsubsection} \newcounter{equation} \def\@thmcountersep{.}
\numberwithin{subsection}{section} \numberwithin{subsubsection}{subsection} \def\tag{\addtocounter{equation}{\unknown}}
\newcounter{secnumdepth} \setcounter{secnumdepth}{3} \newif\if@mainmatter \@mainmattertrue \def\AtBeginDocument#1{#1}
\def\appendix{\setcounter{section}{0} \setcounter{subsection}{0} \gdef\thesection{\Alph{section}}} \let\notag\tag
\newenvironment{appendices}{\appendix}{\gdef\thesection{\unknown} \gdef\appendix{}} \let\nonumber\tag
\def\excludecomment#1{\newenvironment{#1}{\comment}{}} \def\includecomment#1{\newenvironment{#1}{}{}}
\let\excludeversion\excludecomment \let\includeversion\includecomment
\def\newlist#1#2#3{\newenvironment{#1}{\begin{#2}}{}}
\newenvironment{restatable}[3][]{\begin{#2}[#1]}{} \newenvironment{restatable*}[3][]{\BODY\begin{#2}[#1]}{}
\newenvironment{theoremEnd}[2][]{\BODY\begin{#2}}{} \newenvironment{theoremEndRestateBefore}[1]{\BODY\begin{#1}}{}
\newcommand\newEndThm[3][]{\newenvironment{#2}{\BODY\begin{#3}}{}} \newEndThm{thmE}{thm} \newEndThm{theoremE}{theorem}
\newEndThm{lemmaE}{lemma} \newEndThm{corollaryE}{corollary} \newEndThm{propositionE}{proposition}
\newEndThm{propertyE}{proposition} \newEndThm{factE}{proposition}
"""
# A copy of one of these beside the manuscript is not read, since what it does is known.
_PLAIN_PACKAGES = "amsmath ntheorem thmtools thm-restate tcolorbox mdframed proof-at-the-end hyperref cleveref comment"
PACKAGES = dict.fromkeys(_PLAIN_PACKAGES.split(), "")
PACKAGES |= {"amsthm": r"\def\@thmcountersep{.}", "apxproof": r"\usepackage{amsthm} \newenvironment{proof}{\BODY}{}"}
# Such a class may print sections in any way, and may declare theorems.
UNSEEN_CLASS = r"""\def\thesection{\unknown} \def\appendix{} \let\theequation\thesection \let\thetheorem\thesection
\let\thelemma\thesection \let\theproposition\thesection \let\thecorollary\thesection"""
_BOOK = r"""\newcounter{chapter} \numberwithin{section}{chapter} \numberwithin{equation}{chapter}
\def\appendix{\setcounter{chapter}{0} \setcounter{section}{0} \gdef\thechapter{\Alph{chapter}}}
\def\frontmatter{\@mainmatterfalse} \def\mainmatter{\@mainmattertrue} \let\backmatter\frontmatter"""
_SECTIONS = {
    r"(ext)?article|ams(art|proc)|scrartcl|proc|paper|subfiles|standalone|IEEEconf|cas-[sd]c": "",
    r"(ao|ij)mart|smfart|aastex6\d*|mnras|nature": "",
    r"(ext)?(book|report)|scr(book|reprt)": _BOOK + r"\setcounter{secnumdepth}{2}",
    "memoir": _BOOK + r"\setcounter{secnumdepth}{1}",
    "amsbook": _BOOK + r"\def\thesection{\arabic{section}} \def\theequation{\unknown} \def\frontmatter{}",
    "elsarticle": r"\def\appendix{\gdef\thesection{\unknown}}",
    r"revtex4(-\d)?": r"\def\thesection{\Roman{section}} \def\thesubsection{\unknown} \def\theequation{\unknown}",
    # Without amsthm, a theorem there prints its section in another way than the heading does.
    "IEEEtran": r"""\def\thesection{\Roman{section}} \def\thesubsection{\thesection-\Alph{subsection}}
    \let\appendices\appendix \def\appendix{\gdef\thesection{\unknown}} \def\@thmcountersep{\unknown}""",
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
        if "envcountreset" in options:
            theorems += "".join(rf"\@addtoreset{{{name}}}{{section}}" for name in ("theorem", *names))
        separator = "." if "envcountsect" in options else r"\unknown"
        return theorems + rf"\newtheorem*{{claim}}{{Claim}} \def\@thmcountersep{{{separator}}}"
    if document_class == "IEEEtran" and not {"compsoc", "romanappendices"}.isdisjoint(options):
        return "" if "romanappendices" not in options else None
    for pattern, (shared, in_sections) in _SHARED.items():
        if re.fullmatch(pattern, document_class):
            return _theorems(shared.split(), shared=True, in_sections=in_sections or "numberwithinsect" in options)
    return next((text for pattern, text in _SECTIONS.items() if re.fullmatch(pattern, document_class)), None)


def _theorems(names: list[str], *, shared: bool, in_sections: bool) -> str:
    within = "[section]" if in_sections else ""
    before, after = ("[theorem]", "") if shared else ("", within)
    others = "".join(rf"\newtheorem{{{name}}}{before}{{{name.capitalize()}}}{after}" for name in names)
    return rf"\newtheorem{{theorem}}{{Theorem}}{within}{others}"
