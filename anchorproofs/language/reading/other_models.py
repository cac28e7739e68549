"""The refusal of a lemma about another model than the one that would be checked, by its words or by its names."""

import re
from collections.abc import Sequence

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import builtin_name, rounds_in, uses_population
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.rounds import ARGUMENT
from anchorproofs.language.core.tree import Arithmetic, Binder, Name, Node
from anchorproofs.language.core.walks import free_names, walk
from anchorproofs.language.core.written import Indexed, apart, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading import messages
from anchorproofs.language.reading.messages import (
    MORE_PEOPLE,
    OTHER_MODELS,
    OWN_STRENGTHS,
    STRENGTH_IN_TIME,
    Misplaced,
    pointing,
    warn,
)

_COUNTS = {"two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7, "eight": 8, "nine": 9, "ten": 10}
_PEOPLE = rf"(?i)(?<![-+\w\\])(?<![-+] )({'|'.join(_COUNTS)}|[0-9]{{1,4}})\W+(?:people|participants|agents|voters)"
# Only a text with one of these needs a closer look.
DOUBTFUL = re.compile(r"ell|ℓ|tilde|\\[UV]til|(lam|lambda|λ)_\{?[tn]|\bt\s*(>|\\in\s*[([]|in [([])")


def settled(body: str, is_grouped: bool, people: int) -> list[str]:
    """Refuse a lemma whose words are about another model. Return the advice that the options have followed."""
    counts = {_COUNTS.get(word.lower()) or int(word) for word in re.findall(_PEOPLE, body)}
    for count in sorted(counts - {people}):
        if count % 2 or not 2 <= count <= 10:
            raise InputError(f"there is no option for {count} people: --people takes an even number from 2 to 10")
        raise InputError(f"this is about {count} people in a round, and not {people}: give --people {count}")
    followed = [MORE_PEOPLE] * bool(counts) + [OWN_STRENGTHS] * (is_grouped and "_i" not in body)
    # A lam_t that is given a formula may be the schedule. `refuse_another_model` tells, once the lemma is read.
    is_defined = re.search(rf"{STRENGTH_IN_TIME}\}}? *:?=", body)
    rest = re.sub(STRENGTH_IN_TIME, lambda sign: "#" * len(sign[0]), body) if is_defined else body
    for pattern, lesson in OTHER_MODELS.items():
        if lesson not in followed and (sign := re.search(pattern, rest)):
            with pointing(body, spared=None):
                raise Misplaced(lesson, sign.start())
    if re.search(r"[$)]\s*(people|participants|agents|voters)\b", re.sub(_PEOPLE, "", body)):
        raise InputError(MORE_PEOPLE)
    return followed


def refuse_another_model(text: str, written: Node, cores: Sequence[Node], is_prose: bool) -> None:
    """Refuse a statement whose own names look like parameters of the chain, which would ignore them."""
    body, ranges, definitions = apart(written)
    if re.search(r"\bt\s*(> ?0|\\?in\s*[([])", text) and "t" in free_names(body) and not _counts("t", cores):
        note = "t is a whole number here: for a real one take another letter"
        if is_prose:
            raise InputError(note)
        warn(note)
    in_time = [d for d in definitions if d.use.stem == "lam" and d.use.subscript_parameters in (["t"], ["n"])]
    schedules = {chain.args[0] for chain in rounds_in(*cores) if chain.op == "schedule"}
    formulas = {substitute(d.body, {to_text(d.use.subscripts[0]): ARGUMENT["schedule"]}) for d in in_time}
    is_the_schedule = bool(formulas) and formulas == schedules
    if not is_the_schedule and ((schedules and in_time) or (is_prose and re.search(STRENGTH_IN_TIME, text))):
        raise InputError(messages.CHANGING_STRENGTH)
    if not uses_population(*cores):
        return
    parts = (body, *ranges, *(definition.body for definition in definitions))
    uses = [use_of(node) for part in parts for node in walk(part) if isinstance(node, Name | Indexed)]
    stems = {use.stem for use in uses if use.subscripts or use.stem != "lam"}
    runs_the_chain = any(use.stem in ("O", "Q") for use in uses)
    if in_time and not is_the_schedule and (runs_the_chain or "lam" not in stems):
        raise InputError(messages.CHANGING_STRENGTH)
    for use in (definition.use for definition in definitions):
        if use.stem in ("Utilde", "Vtilde") and use.stem not in stems:
            raise InputError(messages.ANOTHER_RULE)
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
