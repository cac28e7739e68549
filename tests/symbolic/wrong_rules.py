"""Models that are not the paper's, and rules that misbehave."""

import os

from anchorproofs.model.update import Rule


class Mean(Rule):
    def bargain(self, first, second, outcome, med):
        return (first + second + outcome) / 3


class Swapped(Rule):
    def stance(self, bliss, outcome, lam):
        return super().stance(bliss, outcome, 1 - lam)


class OneUnanchored(Rule):
    def step(self, outcome, u, v, lam, med):
        return self.bargain(self.stance(u, outcome, lam), v, outcome, med)


class OneDraw(Rule):
    @property
    def independent(self):
        return False


class Overshooting(Rule):
    def step(self, outcome, u, v, lam, med):
        return 2 * u


class Endless(Rule):
    def step(self, outcome, u, v, lam, med):
        while True:
            pass


class Dying(Rule):
    def step(self, outcome, u, v, lam, med):
        os._exit(1)


class Raising(Rule):
    def step(self, outcome, u, v, lam, med):
        raise KeyError("a fault in the rule")
