"""From what a user gives to the conjectures that it states."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.evaluation.api import fixed_values
from anchorproofs.evaluation.case import Given
from anchorproofs.evaluation.inputs import with_variables
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.walks import walk
from anchorproofs.language.core.written import Shape
from anchorproofs.language.reading.definitions import Definitions
from anchorproofs.language.reading.lemmas import Lemma
from anchorproofs.language.reading.population_text import has_groups
from anchorproofs.verdicts.conjecture import ClaimFunction, Conjecture
from anchorproofs.verdicts.domain import Domain


def conjectures(
    statement: str | ClaimFunction,
    source: str | Population = "any",
    assume: str | Iterable[str] = (),
    values: Mapping[str, Given] | None = None,
    define: Definitions = (),
    *,
    rule: Rule = RULE,
    singly: bool = False,
    has_constant: bool = False,
) -> tuple[Node, list[Conjecture]]:
    """The statement as it was read, and a conjecture for each hypothesis, or for each conclusion if `singly`."""
    if callable(statement) and rule != RULE:
        raise Unsupported(
            f"a claim that is a Python function cannot have people={rule.people}, since each evaluate(...) in it "
            "chooses its own chain: write the claim as text"
        )
    # A function has no text, so a trivial one carries its assumptions.
    text, form = "0 == 0" if callable(statement) else statement, with_variables(source)
    lemma = Lemma(
        text,
        assume=assume,
        define=define,
        population=form,
        given=values or (),
        has_constant=has_constant,
        is_grouped=has_groups(source),
    )
    fixed, (whole, sequents) = fixed_values(lemma.declared, values), lemma.sequents(singly=singly)
    if lemma.form and fixed.landmarks and any(isinstance(node, Shape) for node in walk(whole)):
        name, at = next(iter(fixed.landmarks.items()))
        raise InputError(f"{name} would stay at one population's {at} while the population changes: write {at} for it")
    is_fixed = lemma.form and fixed.numbers.keys() >= {*free_variables(lemma.form)}
    if is_fixed and (fault := replace(fixed, form=lemma.form).fault):
        raise InputError(fault)
    found = [
        Conjecture(
            one.tree, Domain(lemma.form or source, one.assumptions, fixed, rule=rule, wholes=one.declared.wholes), one
        )
        for one in sequents
    ]
    return whole, [replace(one, statement=statement, wording=None) for one in found] if callable(statement) else found
