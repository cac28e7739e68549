"""The passage for each verdict. Only a proved statement is called a lemma, and only a proof is called one."""

from collections.abc import Sequence
from dataclasses import asdict
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, Context, Decimal

from anchorproofs.chains.populations import Population
from anchorproofs.claims.phrasing.folding import Folder
from anchorproofs.claims.phrasing.implications import as_written
from anchorproofs.claims.phrasing.ranges import constant
from anchorproofs.claims.proofs.granted import GRANTED
from anchorproofs.claims.proofs.outline import ProofStep
from anchorproofs.claims.symbols import in_symbols
from anchorproofs.claims.typesetting.notation import Notation
from anchorproofs.claims.typesetting.proofs import proof_of
from anchorproofs.claims.typesetting.prose import Passage, listed, literal, paragraph
from anchorproofs.claims.typesetting.statements import Statement, letter, population_of, value_of, values_of
from anchorproofs.claims.witnesses import Witness
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.language.core.tree import Compare, Logic, Node
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.numbers.real import to_decimal
from anchorproofs.verdicts.evidence import Counts

# The characters of the longest exact value that is shown, and the significant digits of one that is rounded.
_LONGEST_EXACT, _FEWEST_DIGITS, _MOST_DIGITS = 80, 5, 40
_WIDE = Context(2 * _MOST_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX)
_CASES = {
    "decided": "exact or interval arithmetic confirmed it",
    "tight": "its two sides agreed to nine digits, or to within $10^{-12}$",
    "tied": "its two sides agreed to a few digits, which did not decide it",
    "screened": "it was checked in floating point alone",
    "undecided": "it could not be decided",
}
_FAILURES = {"<": "is not the smaller", "<=": "is the larger", ">": "is not the larger", ">=": "is the smaller"}
_FAILURES |= {"==": "differs from the right", "!=": "equals the right"}


def lemma(statement: Statement, outline: Sequence[ProofStep]) -> Passage:
    stated = statement.paragraphs()
    return Passage(kind="lemma", statement=stated, heading="Proof", argument=proof_of(outline, statement))


def conditional(statement: Statement, outline: Sequence[ProofStep], granted: Sequence[str]) -> Passage:
    """A statement that follows from others, which were `granted` and not proved."""
    stated, cited = statement.paragraphs(), {name for step in outline for name in step.cites}
    caveat = "This is not proved: it rests on what is granted below without proof."
    unseen = (f"It is granted that “{literal(text)}”." for text in granted if GRANTED + text not in cited)
    argument = [paragraph(caveat, *unseen), *proof_of(outline, statement)]
    return Passage(kind="conjecture", statement=stated, heading="Conditional derivation", argument=argument)


def conjecture(statement: Statement, cases: Counts, tried: str | None, ratio: float | None) -> Passage:
    """A statement that held in every case that was tried."""
    nearest = (
        ratio
        and f"The ratio of the smaller side to the larger reached ${_decimal(to_decimal(ratio, 4, ROUND_FLOOR))}$."
    )
    argument = paragraph("This is not proved. No counterexample was found.", *_evidence(cases, tried), nearest or "")
    return Passage(kind="conjecture", statement=statement.paragraphs(), heading="Evidence", argument=[argument])


def question(statement: Statement, cases: Counts, tried: str | None, reason: str | None) -> Passage:
    """A statement that was left undecided."""
    why = f"This is neither proved nor refuted{f': {literal(in_symbols(reason))}' if reason else ''}."
    stated = statement.paragraphs("Is the following true?")
    return Passage(
        kind="question", statement=stated, heading="Undecided", argument=[paragraph(why, *_evidence(cases, tried))]
    )


def _evidence(cases: Counts, tried: str | None) -> list[str]:
    counts = ((_CASES[kind], count) for kind, count in asdict(cases).items() if count and kind in _CASES)
    return [
        *(f"In {count:,} case{'s' * (count > 1)}, {words}." for words, count in counts),
        f"The search covered {literal(in_symbols(tried))}." if tried else "",
    ]


def counterexample(statement: Statement, witness: Witness) -> Passage:
    """A statement that is false, and a case that shows it."""
    stated, notation = statement.paragraphs("The following statement is false."), statement.notation
    population, is_given = witness.case.population, isinstance(statement.domain.source, Population)
    items = [] if not population else ["the population above" if is_given else population_of(population, notation)]
    items += values_of(witness.values, notation)
    # A claim that is a Python function has no sequent, and its witness no sides.
    sequents = (one for one in statement.sequents if one.assumptions == statement.domain.assumptions)
    sequent = next((one for one in sequents if any(part.children == witness.sides for part in walk(one.tree))), None)
    conclusion = as_written(sequent)[1] if sequent else None
    folder = Folder(statement.sequents, {}, statement.domain.is_grouped)
    sides = conclusion.args if isinstance(conclusion, Compare) else [folder.written(s, (), []) for s in witness.sides]
    part = f" of ({letter(statement.sequents.index(sequent))})" if sequent and statement.sequents[1:] else ""
    met = f", so that the hypotheses{part} are met" if statement.has_hypotheses else ""
    opening = f"Take {listed(items)}{met}. Then" if items else "We have"
    sentences = [f"{opening} {_compared(sides, witness, notation)}."]
    if sequent and any(isinstance(clause, Logic) for clause in conjuncts(sequent.tree)):
        sentences.append("Each alternative that the statement allows fails there too.")
    argument = [paragraph(*sentences, notation.glossary.news())]
    return Passage(kind="counterexample", statement=stated, heading="Refutation", argument=argument)


def _compared(sides: Sequence[Node], witness: Witness, notation: Notation) -> str:
    """Both sides with their values, in as many digits as it takes to tell them apart."""
    lhs, rhs = witness.lhs, witness.rhs
    digits = next((k for k in range(_FEWEST_DIGITS, _MOST_DIGITS) if _are_apart(lhs, rhs, k)), None)

    def side(which: str, tree: Node | None, value: Enclosure) -> str:
        if tree is not None and constant(tree) is not None:
            return f"the {which} side is ${notation.show(tree)}$"
        symbol = rf"\text{{{which} side}}" if tree is None else notation.show(tree)
        return f"${symbol} {_value(value, digits or _FEWEST_DIGITS, notation)}$"

    left, right = map(side, ("left", "right"), sides or (None, None), (lhs, rhs))
    if digits:
        return f"{left}, whereas {right}"
    if lhs.exact is not None and lhs.exact == rhs.exact:
        return f"{left} and {right}, so the two sides are equal"
    if (lhs - rhs).real.sign() in (-1, 1):
        return (
            rf"{left} and {right}, but $\text{{left}} - \text{{right}} {_value(lhs - rhs, _FEWEST_DIGITS, notation)}$"
        )
    return f"{left} and {right}. A closer rigorous computation shows that the left side {_FAILURES[witness.relation]}"


def _ends(value: Enclosure, digits: int) -> tuple[Decimal, Decimal]:
    return to_decimal(value.real.low, digits, ROUND_FLOOR), to_decimal(value.real.high, digits, ROUND_CEILING)


def _are_apart(first: Enclosure, second: Enclosure, digits: int) -> bool:
    (low, high), (other_low, other_high) = _ends(first, digits), _ends(second, digits)
    return high < other_low or other_high < low


def _value(value: Enclosure, digits: int, notation: Notation) -> str:
    """What follows a quantity to give its value: exactly, by its own first digits, or by an interval that holds it."""
    exact = value.exact
    shown = (
        f"= {value_of(exact, notation)} " if exact and len(exact) <= _LONGEST_EXACT and "CRootOf" not in exact else ""
    )
    low, high = _ends(value, digits)
    if low == high:
        return shown.strip() if shown and "/" not in str(exact) else f"{shown}= {_decimal(low.normalize(_WIDE))}"
    first, last = (to_decimal(end, digits, ROUND_DOWN) for end in (value.real.low, value.real.high))
    if first == last:
        return f"{shown}= {_decimal(first, digits)}"
    return shown.strip() or rf"\in [{_decimal(low)}, {_decimal(high)}]"


def _decimal(value: Decimal, cut_at: int = 0) -> str:
    """The number in digits. If it was `cut_at` so many, it has them all, and then dots."""
    power = 0 if not value or -5 <= value.adjusted() < (cut_at or 9) - 1 else value.adjusted()
    scaled = value.scaleb(-power, _WIDE)
    digits = format(scaled, f".{cut_at - 1 - scaled.adjusted()}f" if cut_at else "f")
    return digits + r"\ldots" * bool(cut_at) + rf" \cdot 10^{{{power}}}" * bool(power)
