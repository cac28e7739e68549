"""The options `schedule` and `rule`: another chain than the paper's, as a user gives it.

A variant is only a default. The reader writes it into every `X`, `O` and their kin as a `Round`, so a core tree says by
itself which chains it is about.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import InputError


@dataclass(frozen=True)
class Variant:
    """The `text` of a schedule or of a rule. `option` is the keyword that gave it, and after `--` the flag."""

    option: Literal["schedule", "rule"]
    text: str

    def __str__(self) -> str:
        return f"the {self.option} {self.text}"


def variant_of(
    schedule: str | None, rule: str | None, people: int | None, written_out: Callable[[str], str] = str
) -> Variant | None:
    """The variant that these options give, or None for a median at one strength. `written_out` expands macros."""
    for option, text in (("schedule", schedule), ("rule", rule)):
        if text is not None and not (isinstance(text, str) and text.strip()):
            raise InputError(f"{option} must be a formula, as text, not {text!r}")
    if schedule and rule:
        raise InputError("a schedule is for the median, and cannot be combined with a rule: give one of the two")
    if rule and people not in (None, RULE.people):
        raise InputError("a rule names its own people, as U, V, U1, U2 and so on: give it without --people")
    if schedule:
        return Variant("schedule", written_out(schedule.strip()))
    return Variant("rule", written_out(rule.strip())) if rule else None


def chain_options(rule: Rule, variant: Variant | None = None) -> dict[str, object]:
    """The options in which a chain differs from the paper's. Each name is a keyword, and after `--` a flag."""
    options: dict[str, object] = {} if rule.people == RULE.people else {"people": rule.people}
    return options | ({variant.option: variant.text} if variant else {})
