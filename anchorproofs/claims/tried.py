"""One line on what a check tried, so that a reader of `holds` can see what it did not."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from flint import fmpq

from anchorproofs.chains.populations import Grouped, Parts
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import rounded_down, rounded_up
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status


def what_was_tried(evidence: Evidence) -> str | None:
    """The forms and the ranges are those of the cases that enclosures passed."""
    domain = evidence.domain
    cases = [judged.case for judged in evidence.judged.values() if judged.status >= Status.TIGHT]
    if not cases:
        return None
    if domain.is_single:
        return "the only case"
    forms = _forms([case.population.parts for case in cases if case.population])
    phrases = [_listed(list(forms))] if domain.family else []
    if domain.family and (groups := [case.population.groups for case in cases if isinstance(case.population, Grouped)]):
        most, greatest = max(map(len, groups)), max(one[-1].lam for one in groups)
        phrases.append(f"up to {most} group{'s' * (most > 1)}, with strengths up to {_strength(greatest)}")
    names = [name for name in (*domain.counts, *STRENGTHS, "eps", *domain.own) if name in domain.free]
    if reaches := [_reach(name, cases, name in domain.counts) for name in names]:
        phrases.append(", ".join(reaches))
    phrases = phrases or [f"{len(cases):,} values of {_listed(domain.free)}"]
    phrases += [f"{evidence.estimated:,} more cases in floats"] * bool(evidence.estimated)
    phrases += [f"the budget left {evidence.unread:,} random cases untried"] * bool(evidence.unread)
    return "; ".join(phrases)


def _forms(populations: Sequence[Parts]) -> Iterator[str]:
    if sizes := [len(parts.atoms) for parts in populations if not (parts.blocks or parts.betas)]:
        yield f"up to {max(sizes)} atom" + "s" * (max(sizes) > 1)
    if widths := [high - low for parts in populations for low, high, _ in parts.blocks]:
        yield f"blocks as narrow as {rounded_up(min(widths), 1)}"
    if any(parts.betas for parts in populations):
        yield "Betas"
    if any(bool(parts.atoms) + bool(parts.blocks) + len(parts.betas) > 1 for parts in populations):
        yield "mixtures"


def _reach(name: str, cases: Sequence[Case], is_whole: bool) -> str:
    """Each end is rounded inward, so that no more is claimed than was tried."""
    values = [case.numbers[name].middle for case in cases]
    if name == "eps":
        return f"eps down to {rounded_up(min(values), 2)}"
    if is_whole:
        return f"{name} up to {Decimal(str(max(values))):,}"
    if name not in STRENGTHS:
        return f"{name} from {rounded_up(min(values), 12)} to {rounded_down(max(values), 12)}"
    return f"{name} up to {_strength(max(values))}"


def _strength(lam: fmpq) -> str:
    """Two digits of 1 - lam, rounded so that no more is claimed than was tried."""
    digits = len(str((1 / (1 - lam)).floor())) + 1
    return f"0.{str((lam * 10**digits).floor()).zfill(digits)}".rstrip("0").rstrip(".")


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
