"""The errors that the package raises on purpose. Anything else is a crash, never a verdict."""


class InputError(ValueError):
    """Bad input. The message names the cause and the fix; the command line exits with status 2."""


class Unsupported(InputError):
    """A well-formed quantity that the engine cannot enclose or derive, refused by name."""


class Undefined(InputError):
    """A quantity that has no value in this case, such as the distortion of a single point."""


class Imprecise(ArithmeticError):
    """An enclosure too wide to go on with, such as a divisor that may be zero. More effort may help."""


class OverBudget(Imprecise):
    """The counted work ran out. Whatever was enclosed before that still holds."""


class ProcessDied(RuntimeError):
    """A process that did part of the work was killed, or crashed. What it would have found is unknown."""


class AssumptionWarning(UserWarning):
    """An assumption or a definition probably does not say what was meant."""


class UnknownNode(NotImplementedError):
    """A walk of the tree met a node for which it has no branch. It is a fault of the package, and so a crash."""
