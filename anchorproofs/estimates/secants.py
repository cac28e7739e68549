"""Where to ask for certified probabilities, so that a few of them pin a quantile in."""

from collections.abc import Callable

from flint import fmpq

from anchorproofs.numbers.real import Real, rational

_SECANTS = 8


def close_in(excess: Callable[[fmpq], Real], ends: Callable[[], tuple[fmpq, fmpq]], goal: fmpq) -> None:
    """Call `excess`, the CDF less the level, along secant steps to its root and then on each side of that.

    Each call may narrow `ends()`, which enclose the quantile.
    """
    low, high = ends()
    last = (3 * low + high) / 4
    before = excess(last)
    z, doubt = sum(ends(), fmpq(0)) / 2, goal / 3
    for _ in range(_SECANTS):
        now = excess(z)
        if now.middle == before.middle or z == last:
            break
        run, (low, high) = (z - last) / (now.middle - before.middle), ends()
        doubt, following = max(goal / 3, abs(run) * now.width), rational(float(Real.of(z - now.middle * run)))
        last, before, z = z, now, following if low <= following <= high else (low + high) / 2
        if abs(z - last) < doubt:
            break
    for offset in (-doubt, doubt):
        while ends()[0] < z + offset < ends()[1] and ends()[1] - ends()[0] > goal:
            excess(z + offset)
            offset *= 30
