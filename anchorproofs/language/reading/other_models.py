"""A statement that can be read, and yet is about another model than the one that would be checked."""

import re
from collections.abc import Sequence

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import builtin_name, uses_population
from anchorproofs.language.core.tree import Arithmetic, Binder, Name, Node
from anchorproofs.language.core.walks import free_names, walk
from anchorproofs.language.core.written import Indexed, apart, use_of
from anchorproofs.language.reading.messages import ANOTHER_RULE, CHANGING_STRENGTH, MORE_PEOPLE, warn

# Only a text with one of these needs a closer look.
DOUBTFUL = re.compile(r"ell|ℓ|tilde|\\[UV]til|(lam|lambda|λ)_\{?[tn]|\bt\s*(>|\\in\s*[([]|in [([])")


def refuse_another_model(text: str, written: Node, cores: Sequence[Node], is_prose: bool) -> None:
    """Refuse a statement whose own names look like parameters of the chain, which would ignore them."""
    body, ranges, definitions = apart(written)
    if re.search(r"\bt\s*(> ?0|\\?in\s*[([])", text) and "t" in free_names(body) and not _counts("t", cores):
        note = "t is a whole number here: for a real one take another letter"
        if is_prose:
            raise InputError(note)
        warn(note)
    if not uses_population(*cores):
        return
    parts = (body, *ranges, *(definition.body for definition in definitions))
    uses = [use_of(node) for part in parts for node in walk(part) if isinstance(node, Name | Indexed)]
    stems = {use.stem for use in uses if use.subscripts or use.stem != "lam"}
    runs_the_chain = any(use.stem in ("O", "Q") for use in uses)
    for use in (definition.use for definition in definitions):
        if use.stem == "lam" and use.subscript_parameters in (["t"], ["n"]) and (runs_the_chain or "lam" not in stems):
            raise InputError(CHANGING_STRENGTH)
        if use.stem in ("Utilde", "Vtilde") and use.stem not in stems:
            raise InputError(ANOTHER_RULE)
    has_ell = "ell" in free_names(body) or any(d.use.name == "ell" for d in definitions)
    if re.search(r"\\ell(?![A-Za-z])|ℓ", text) and has_ell and not _counts("ell", cores):
        raise InputError(f"{MORE_PEOPLE}. If ell is another number, take another letter")


def _counts(name: str, cores: Sequence[Node]) -> bool:
    """Whether a name stands as a number of rounds, an exponent or the end of a sum."""

    def counters(node: Node) -> Sequence[Node]:
        if builtin_name(node) in ("X", "d_mix"):
            return node.children[:1]
        return (
            node.children[1:] if isinstance(node, Binder) or (isinstance(node, Arithmetic) and node.op == "^") else ()
        )

    return any(name in free_names(part) for core in cores for node in walk(core) for part in counters(node))
