"""The list of the rules of proof. A recorded proof names them, so a rule keeps its name and its arguments for good."""

from collections.abc import Callable

from anchorproofs.proof.rules import averaging, axioms, inequalities, logic, middle_two, people, symmetry
from anchorproofs.proof.rules.logic import Theorem

RULES: tuple[Callable[..., Theorem], ...] = (
    *(logic.suppose, logic.discharge, logic.induction, logic.instance, logic.algebra),
    *(averaging.average, averaging.layers, averaging.limit, averaging.coupling, averaging.overlap),
    *(averaging.worst_start, averaging.change_of_variables, axioms.any_coupling, axioms.triangle, axioms.end_term),
    *(inequalities.cauchy_schwarz, inequalities.jensen, inequalities.hardy),
    *(people.first_round, people.other_bliss_points, middle_two.middle_two, symmetry.mirror),
)
