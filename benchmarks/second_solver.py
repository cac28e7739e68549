"""cvc5's opinion of a question that Z3 called contradictory. It runs in a child process, as it can overrun a limit."""

import math
from contextlib import suppress

import cvc5
import z3

from anchorproofs.errors import ProcessDied
from anchorproofs.proof import child

# The ways in which cvc5 is asked, until one answers: cylindrical coverings, linearisation, and then both.
METHODS = (
    {"nl-ext": "none", "nl-cov": "true"},
    {"nl-ext": "full", "nl-ext-tplanes": "true", "nl-cov": "false"},
    {"nl-ext": "light", "nl-cov": "true"},
)


def second_opinion(question, seconds):
    """`confirmed`, `disputed` or `unfinished`."""
    if answer := _by_any_method(question, seconds / 20):
        return answer
    with suppress(child.Stopped, ProcessDied):
        question = child.call(__name__, "core", question, work=math.inf, seconds=seconds)
    return _by_any_method(question, seconds) or "unfinished"


def _by_any_method(question, seconds):
    for method in METHODS:
        options = method | {"tlimit-per": str(int(1000 * seconds))}
        with suppress(child.Stopped, ProcessDied):
            if answer := child.call(__name__, "asked", question, options, work=math.inf, seconds=seconds + 1):
                return answer
    return None


def core(question):
    """Without the assertions that Z3 can do without. If those that are left contradict each other, so do all."""
    declared, asserted = ([one for one in question.splitlines() if one.startswith(word)] for word in ("(d", "(a"))
    for line in list(asserted):
        fewer = [one for one in asserted if one != line]
        for tactic in ("smt", "qfnra-nlsat"):
            solver = z3.Tactic(tactic).solver()
            solver.set("rlimit", 150_000)
            solver.from_string("\n".join(declared + fewer))
            if (answer := solver.check()) != z3.unknown:
                break
        asserted = fewer if answer == z3.unsat else asserted
    return "\n".join(declared + asserted)


def asked(question, options):
    solver = cvc5.Solver(cvc5.TermManager())
    for name, value in options.items():
        solver.setOption(name, value)
    solver.setLogic("QF_NRA")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, question, "question")
    while not (command := parser.nextCommand()).isNull():
        if complaint := command.invoke(solver, parser.getSymbolManager()):
            raise ValueError(complaint)
    answer = solver.checkSat()
    return None if answer.isUnknown() else "confirmed" if answer.isUnsat() else "disputed"
