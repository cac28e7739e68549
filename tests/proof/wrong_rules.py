"""Rules that misbehave."""

import os

from anchorproofs.chains.update import Rule


class Overshooting(Rule):
    def step(self, outcome, u, v, lam, other, med):
        return 2 * u


class Endless(Rule):
    def step(self, outcome, u, v, lam, other, med):
        while True:
            pass


class Dying(Rule):
    def step(self, outcome, u, v, lam, other, med):
        os._exit(1)


class Raising(Rule):
    def step(self, outcome, u, v, lam, other, med):
        raise KeyError("a fault in the rule")
