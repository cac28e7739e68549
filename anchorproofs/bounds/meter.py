"""A count of the engine's heavy work, in about milliseconds. Unlike a clock, it reads the same on every run."""

from dataclasses import dataclass


@dataclass
class Meter:
    spent: float = 0.0

    def add(self, milliseconds: float) -> None:
        # Whole units, so that a difference of two readings does not depend on what was counted before.
        self.spent += round(milliseconds * 16) / 16


METER = Meter()
