"""Rules that misbehave."""

import os

from anchorproofs.chains.update import Rule


class Overshooting(Rule):
    def step(self, outcome, people, med):
        (bliss, _), *_ = people
        return 2 * bliss


class Endless(Rule):
    def step(self, outcome, people, med):
        while True:
            pass


class Dying(Rule):
    def step(self, outcome, people, med):
        os._exit(1)


class Raising(Rule):
    def step(self, outcome, people, med):
        raise KeyError("a fault in the rule")
