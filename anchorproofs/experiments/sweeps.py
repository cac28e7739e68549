"""The paper's experiments (section 5 and the last appendix), with certified values beside the grid's.

On the grid the outcome sits at the midpoints of the bins. The social cost, its minimum and θ are those of
the population itself, so the only error is that of the stationary weights.
"""

import math
import multiprocessing
import os
import signal
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from multiprocessing.connection import Connection

import numpy as np
from flint import fmpq
from threadpoolctl import threadpool_limits

from anchorproofs.chains.functionals import functionals_of
from anchorproofs.chains.populations import Grouped, Population, paper_populations
from anchorproofs.errors import Imprecise, InputError, ProcessDied, Undefined, Unsupported
from anchorproofs.evaluation.api import evaluate
from anchorproofs.experiments.paper_grid import check_grid, run_grid
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import PRECISION

PAPER_BINS = 5000
PAPER_LAMS = tuple(Fraction(k, 100) for k in range(100))

# Each quantity with its expression, and a width well below the grid's error on 5,000 bins.
_CERTIFIED = {"distortion": ("distortion", 1e-8), "mean": ("E[O]", 1e-8), "spread": ("E[(O - theta)^2]", 1e-9)}
_WIDENING_FOR_ATOMS = 1e4  # with atoms, the cost of an enclosure grows as fast as it narrows
_BETA_BITS = 44
_FEWEST_POINTS_FOR_A_WORKER = 20


@dataclass(frozen=True, eq=False)
class Point:
    """One population at one λ. A quantity that is undefined, or has no enclosure, is None or left out."""

    lam: Fraction
    distortion: float | None
    mean: float
    spread: float
    median: float
    mixing_time: int
    weights: Floats
    # For each quantity, two floats between which its true value lies.
    certified: dict[str, tuple[float, float]]

    def error(self, quantity: str) -> float | None:
        """The signed relative error that the grid's value has at least: 0 inside the enclosure."""
        if quantity not in self.certified:
            return None
        value, (low, high) = getattr(self, quantity), self.certified[quantity]
        nearest = min(max(value, low), high)
        return value / nearest - 1 if nearest else None


@dataclass(frozen=True)
class Sweep:
    """One population at every λ, in rising order."""

    name: str
    population: Population
    fixed_point: float
    median: float
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Experiments:
    bins: int
    sweeps: tuple[Sweep, ...]

    @property
    def rows(self) -> list[dict[str, str | float | None]]:
        """One flat row for each population and λ, as in the JSON and the CSV."""
        return [_row(sweep.name, point) for sweep in self.sweeps for point in sweep.points]

    def to_json(self) -> dict[str, object]:
        return {"bins": self.bins, "rows": self.rows}


def simulate(
    populations: Sequence[Population] | None = None,
    lams: Sequence[Fraction] | None = None,
    bins: int = PAPER_BINS,
    progress: Callable[[int, int], None] | None = None,
    *,
    names: Sequence[str] | None = None,
    workers: int | None = None,
) -> Experiments:
    """Run each population at each λ, the paper's by default. `progress` is given (done, total).

    `names` replace the populations' own text, which for a data file can be very long. A long run starts
    `workers` processes (one for each core by default), so a script needs the usual `__main__` guard.
    """
    populations = paper_populations() if populations is None else populations
    strengths = sorted(set(PAPER_LAMS if lams is None else lams))
    if not populations or not strengths:
        raise InputError("there is nothing to simulate: give at least one population and one lam")
    if any(isinstance(population, Grouped) for population in populations):
        raise InputError("simulate gives everyone the same lam: leave out --anchoring and @, or use eval")
    for lam in strengths:
        check_grid(lam, bins)

    tasks = [(population, lam, bins) for population in populations for lam in strengths]
    points: list[Point] = []
    with closing(_run(tasks, workers or min(_cores(), len(tasks) // _FEWEST_POINTS_FOR_A_WORKER))) as results:
        for point in results:
            points.append(point)
            if progress:
                progress(len(points), len(tasks))

    sweeps = []
    for i, (name, population) in enumerate(zip(names or map(str, populations), populations, strict=True)):
        swept = tuple(points[i * len(strengths) : (i + 1) * len(strengths)])
        sweeps.append(Sweep(name, population, _landmark("theta", population), _landmark("median", population), swept))
    return Experiments(bins, tuple(sweeps))


@lru_cache(maxsize=2)
def _landmark(name: str, population: Population) -> float:
    return float(evaluate(name, population=population))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run(tasks: Sequence[tuple[Population, Fraction, int]], workers: int) -> Generator[Point, None, None]:
    """The point of each task, in order, from so many processes."""
    if workers <= 1:
        with threadpool_limits(1):
            yield from (_point(*task) for task in tasks)
        return
    # A fork could inherit a lock that the thread of a progress bar holds.
    context = multiprocessing.get_context("spawn")
    # Each worker has its own pipe. A pool's workers share one, and it hangs if one of them dies while it writes.
    with ExitStack() as stack:
        pipes = []
        for first in range(workers):
            pipe, workers_end = context.Pipe(duplex=False)
            pipes.append(stack.enter_context(pipe))
            with workers_end:
                worker = context.Process(target=_work, args=(tasks[first::workers], workers_end), daemon=True)
                worker.start()
            stack.callback(worker.join)
            stack.callback(worker.kill)
        for index in range(len(tasks)):
            try:
                result = pipes[index % workers].recv()
            except (EOFError, OSError):
                raise ProcessDied("a worker's process died, so the simulation is unfinished") from None
            if isinstance(result, InputError):
                raise result
            yield result


def _work(tasks: Sequence[tuple[Population, Fraction, int]], pipe: Connection) -> None:
    """Send the point of each task, in order, until the parent is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to report
    with threadpool_limits(1), suppress(BrokenPipeError):
        try:
            for task in tasks:
                pipe.send(_point(*task))
        except InputError as error:
            pipe.send(error)


def _point(population: Population, lam: Fraction, bins: int) -> Point:
    run, costs = run_grid(population.float_cdf, lam, bins), _relative_costs(population, bins)
    return Point(
        lam=lam,
        distortion=None if costs is None else float(run.weights @ costs),
        mean=run.mean,
        spread=run.spread(_landmark("theta", population)),
        median=run.median,
        mixing_time=run.mixing_time,
        weights=run.weights,
        certified=dict(_enclosures(population, lam)),
    )


@lru_cache(maxsize=2)
def _relative_costs(population: Population, bins: int) -> Floats | None:
    """SC at each midpoint over the least SC, or None for a population at a single point."""
    known = functionals_of(population, _BETA_BITS)
    with suppress(Undefined), precision(PRECISION):
        least = float(known.least_cost)
        return np.array([float(known.social_cost.at(fmpq(2 * i + 1, 2 * bins))) / least for i in range(bins)])
    return None


def _enclosures(population: Population, lam: Fraction) -> Iterator[tuple[str, tuple[float, float]]]:
    widening = 1 if population.is_continuous else _WIDENING_FOR_ATOMS
    for quantity, (expression, width) in _CERTIFIED.items():
        try:
            enclosure = evaluate(expression, population=population, values={"lam": lam}, width=width * widening)
        except (Undefined, Unsupported, Imprecise):
            continue
        yield quantity, _float_ends(enclosure.low, enclosure.high)


def _float_ends(low: Fraction, high: Fraction) -> tuple[float, float]:
    """The ends of an interval as floats, rounded outward."""
    below = float(low) if float(low) <= low else math.nextafter(float(low), -math.inf)
    above = float(high) if float(high) >= high else math.nextafter(float(high), math.inf)
    return below, above


def _row(name: str, point: Point) -> dict[str, str | float | None]:
    row: dict[str, str | float | None] = {"population": name, "lam": float(point.lam)}
    row |= {key: getattr(point, key) for key in ("distortion", "mean", "spread", "median", "mixing_time")}
    for quantity in _CERTIFIED:
        row[f"{quantity}_low"], row[f"{quantity}_high"] = point.certified.get(quantity, (None, None))
        row[f"{quantity}_error"] = point.error(quantity)
    return row
