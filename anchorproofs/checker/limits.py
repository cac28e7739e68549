"""The two ways to refuse a certificate, and the limits that make every refusal quick. No limit reads a clock."""

import threading

# What a file may hold, a number in it, and a tree.
BYTES = 8_000_000
CHARACTERS = 2_000
DEPTH = 130
# What a statement may ask for.
ROUNDS = 1_000
EXPONENT = 10_000
CELLS = 20_000
# What the arithmetic may come to. A unit of work is about one operation on short numbers.
DEGREE = 200
BITS = 60_000
WORK = 30_000_000


class Unreadable(Exception):
    """The file is no certificate: it is damaged or too large, or holds something that this checker does not know."""


class NotConfirmed(Exception):
    """The certificate does not show what it claims. The claim may still be true."""


class NoMethod(NotConfirmed):
    """The checker has no method for a quantity, whatever the witnesses are."""


class PastALimit(Exception):
    """The arithmetic would pass a limit. Nothing else is tried after that."""


class Meter(threading.local):
    """The work that is left for one certificate."""

    left = WORK

    def count(self, operations: int, bits: int = 0) -> None:
        """Count so many operations on numbers of this length, before they are done."""
        if bits > BITS:
            raise PastALimit(f"a number would pass the limit of {BITS:,} bits")
        self.left -= operations * (1 + bits * (bits + 2_000) // 1_000_000)
        if self.left < 0:
            raise PastALimit(f"the check would pass the limit of {WORK:,} operations")


METER = Meter()
