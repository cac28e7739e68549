"""The commands that declare a theorem-like environment."""

import re
from dataclasses import dataclass

from anchorproofs.manuscripts.tex_counters import Counters
from anchorproofs.manuscripts.tex_definitions import forget_prefix
from anchorproofs.manuscripts.tex_scopes import Macro, Scopes
from anchorproofs.manuscripts.tex_source import Cursor, key_values

USUAL_KINDS = {"thm": "Theorem", "lem": "Lemma", "prop": "Proposition", "cor": "Corollary", "conj": "Conjecture"}
USUAL_KINDS |= {kind.lower(): kind for kind in (*USUAL_KINDS.values(), "Claim", "Fact", "Observation")}
_LIKE_NEWTHEOREM = re.compile(r"(sp|re)?newtheorem(rep)?|new(framed|shaded)theorem|newmdtheoremenv|mdtheorem")
# Packages name their declarations alike, as in \newboxedtheorem and \CreateTheorem.
OTHER_DECLARATION = re.compile(r"(?i)\w*(new|declare|provide|define|create|make)\w*(theorem|thm|proclaim)(env|s)?")
# The keys of thmtools and keytheorems, then those of tcolorbox.
_SHARING = ("sibling", "numberlike", "sharenumber", "sharecounter", "use counter from", "use counter", "use counter*")
_RESETTING = ("numberwithin", "parent", "within", "number within")


@dataclass(frozen=True)
class Declaration:
    """A box of tcolorbox takes its label as an argument, and puts `label_prefix` before it."""

    kind: str
    is_numbered: bool = True
    label_prefix: str | None = None


class Theorems:
    def __init__(self, scopes: Scopes, counters: Counters) -> None:
        self.declared: dict[str, Declaration] = {}
        self._scopes, self._counters = scopes, counters
        self._styles: dict[str, str] = {}

    def follow(self, name: str, source: Cursor) -> bool:
        """Record the command just read, if it is a declaration, and say whether it was."""
        match name.lower():
            case _ if _LIKE_NEWTHEOREM.fullmatch(name):
                keys, _ = {"numbered": "no" if source.star() else "yes"}, source.optional()
                theorem, shared, title = source.argument(), source.optional(), source.argument()
                keys |= {"name": title, "sibling": shared or "", "parent": source.optional() or ""}
                self._declare(theorem, keys)
                if name == "newtheoremrep":
                    self._scopes.define(f"{theorem}rep", Macro(rf"\begin{{{theorem}}}"))
                elif name == "mdtheorem":
                    self._declare(f"{theorem}*", {"name": title, "numbered": "no"})
            case "declaretheoremstyle":
                options = source.optional() or ""
                self._styles[source.argument()] = options
            case "declaretheorem" | "newkeytheorem" | "renewkeytheorem" | "providekeytheorem" | "declarekeytheorem":
                before, theorems, after = source.optional(), source.argument(), source.optional()
                keys = key_values(f"{before or ''},{after or ''}")
                for theorem in theorems.split(","):
                    self._declare(theorem.strip(), key_values(self._styles.get(keys.get("style", ""), "")) | keys)
            case "newtcbtheorem" | "renewtcbtheorem" | "providetcbtheorem" | "declaretcbtheorem":
                keys, theorem = key_values(source.optional() or ""), source.argument()
                keys["name"], box, prefix = source.argument(), key_values(source.argument()), source.argument()
                forget_prefix(keys.get("use counter"), self._scopes)
                self._declare(theorem, keys, prefix=prefix and prefix + box.get("label separator", ":"))
                self._declare(f"{theorem}*", {"name": keys["name"], "numbered": "no"})
            case _ if OTHER_DECLARATION.fullmatch(name) and name not in self._scopes.macros:
                self._declare_uncounted(source)
            case _:
                return False
        return True

    def _declare_uncounted(self, source: Cursor) -> None:
        """Of a declaration that is not known, only the name is read. It may share any counter that it mentions."""
        start, _, _, theorems = source.at, source.star(), source.optional(), source.argument()
        titles = []
        while source.peek() in ("{", "["):
            titles += [source.argument()] if source.optional() is None else []
        title = next((title for title in titles if re.fullmatch(r"[A-Z][\w ]*", title)), "")
        for theorem in theorems.split(","):
            self._declare(theorem.strip(), {"name": title})
        for word in self.declared.keys() & re.findall(r"[\w*]+", source.uncommented(start, source.at)):
            self._counters.tallies[word].is_lost = True

    def _declare(self, name: str, keys: dict[str, str], prefix: str | None = None) -> None:
        def option(*synonyms: str) -> str:
            return next((keys[key] for key in synonyms if key in keys), "")

        title = option("name", "title", "heading")
        words = re.sub(r"\\[A-Za-z@]+|\\.|[{}]", "", title.replace("~", " ")).split()
        named = re.search(r"\\([a-z]+)name\b", title)  # such as \lemmaname
        kind = " ".join(words) or (named[1] if named else name.removesuffix("*")).capitalize()
        is_numbered = option("numbered") not in ("no", "false") and "no counter" not in keys
        self.declared[name] = Declaration(kind, is_numbered, prefix)
        self._scopes.macros.pop(name, None)
        separator = self._scopes.written_out(r"\@thmcountersep") if prefix is None else "."
        self._counters.declare(name, option(*_SHARING), option(*_RESETTING), separator)
        if option("number format", "number freestyle") or option("numbered").startswith("unless"):
            self._counters.tallies[name].is_lost = True
