"""One case with both sides, and the commands that give them again."""

from __future__ import annotations

import re
import shlex
from dataclasses import dataclass, field
from typing import Any

from anchorproofs.chains.populations import Population
from anchorproofs.claims.wording import source_text
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.inputs import FromFile
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.tree import Form, Node
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.variants import chain_options
from anchorproofs.numbers.real import to_float
from anchorproofs.verdicts.domain import stamped
from anchorproofs.verdicts.readings import Reading

_LONGEST = 200
_MANY_ZEROS = re.compile(r"(?<=/1)0{8,}$")


@dataclass(frozen=True, eq=False)
class Witness:
    """One case with both sides. `commands` are the `eval` commands that give the sides again."""

    population: str | None
    values: dict[str, str]
    lhs: Enclosure
    relation: str
    rhs: Enclosure
    commands: tuple[str, ...]
    case: Case = field(repr=False)
    sides: tuple[Node, ...] = field(default=(), repr=False)

    @staticmethod
    def of(case: Case, reading: Reading) -> Witness:
        case = stamped(case, reading.rule)
        commands = tuple(_command_for(side, case, reading) for side in reading.trees)
        population = case.population.text if case.population else None
        lhs, rhs = Enclosure(reading.lhs), Enclosure(reading.rhs)
        return Witness(population, case.values, lhs, reading.relation, rhs, commands, case, reading.trees)

    def to_json(self) -> dict[str, Any]:
        sides = {"lhs": self.lhs.to_json(), "rhs": self.rhs.to_json()}
        return {"population": self.population, "values": self.values, **sides, "commands": list(self.commands)}

    @property
    def setting(self) -> str:
        items = [f"{name} = {with_powers(value)}" for name, value in self.values.items()]
        if self.population:
            items.insert(0, shown(self.case.population))
        return ", ".join(items) or "the only case"

    def __str__(self) -> str:
        return f"{self.setting}\n  left   {self.lhs}\n  right  {self.rhs}"


def shown(population: Population | None) -> str:
    """A population for a reader: a data file by its name."""
    if isinstance(population, FromFile) and len(population.text) > _LONGEST:
        return f"the {len(population.parts.atoms):,} values in {population.path}"
    return str(population)


def _command_for(side: Node, case: Case, reading: Reading) -> str:
    """The `eval` command that gives one side of a reading again."""
    # `eval` takes a value for one of the user's own variables only if the expression has that variable.
    read = (*VARIABLES, *free_variables(side))
    flags = flags_for(
        case.population,
        {name: value for name, value in case.values.items() if name in read},
        chain_options(reading.rule),
    )
    # Without a width, `eval` might stop short of what told the sides apart.
    gap = reading.gap
    is_close = abs(float(gap)) < max(1e-4, 30 * to_float(gap.width))
    if not gap.is_rational and gap.sign() in (-1, 1) and is_close:
        flags += ["--width", f"{max(to_float(abs(gap).low) / 4, 1e-30):.0e}"]
    return command("eval", to_text(side), flags)


def flags_for(
    population: Population | Form | str | None, values: dict[str, str], chain: dict[str, object]
) -> list[str]:
    """The words of a command line that give this population, these values and these options of the chain."""
    options: dict[str, object] = {}
    if isinstance(population, FromFile):
        options = {"population": population.path, **population.options}
    elif population is not None:
        options = {"population": source_text(population)}
    flags = [word for name, value in (options | chain).items() for word in (f"--{name}", str(value))]
    return flags + [word for name, value in values.items() for word in ("--set", f"{name}={value}")]


def command(name: str, text: str, flags: list[str]) -> str:
    return shlex.join(["anchorproofs", name, text, *flags])


def with_powers(value: str) -> str:
    """A value for a reader: one over a large power of ten is written as 1/10^32."""
    return _MANY_ZEROS.sub(lambda zeros: f"0^{len(zeros[0])}", value)
