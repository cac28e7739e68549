"""The pytest plugin: every `claim` is checked.

A claim at the top level of a checks file is a test of that file. Any other that is stated while pytest collects is a
test of what was being collected, and one that is stated inside a test or a fixture is part of that test.

It loads in every pytest run of the environment, so it imports nothing heavy until it meets a claim.
"""

import hashlib
import inspect
import os
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, nullcontext, suppress
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from anchorproofs.claims.discovery import References
from anchorproofs.claims.importing import REGISTER, Stated, among_neighbours, listening
from anchorproofs.errors import InputError, ProcessDied

if TYPE_CHECKING:
    from anchorproofs.claims.declarations import Claim
    from anchorproofs.claims.outcome import ClaimResult

# The claims that have been stated and have no test yet.
_WAITING = pytest.StashKey[list[Stated]]()
# Each collector, with the claims that it took on. pytest may collect a file twice, and imports it only once.
_ADOPTED = pytest.StashKey[dict[pytest.Collector, list["Claim"]]]()
_REFERENCES = pytest.StashKey[References]()
# Ends the id of a claim whose name has a `[`.
_CLOSING = " [claim]"
# A claim draws its own arguments, and has no fixtures.
_MARKS_FOR_PLAIN_TESTS = ("parametrize", "usefixtures")


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("anchorproofs")
    group.addoption("--claim-cases", type=int, help="certify so many cases for each part (200, some only screened)")
    group.addoption("--claim-seed", type=int, help="the seed of the cases (that of --hypothesis-seed, or 0)")
    group.addoption("--claim-timeout", type=float, default=600, help="seconds for each claim, or 0 for no limit (600)")


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    pytest_configure(early_config)


def pytest_configure(config: pytest.Config) -> None:
    """Listen from before the first conftest.py, or from now if that is what loaded the plugin."""
    if _WAITING not in config.stash:
        stack = ExitStack()
        config.stash[_WAITING], config.stash[_ADOPTED] = stack.enter_context(listening()), {}
        config.stash[_REFERENCES] = References()
        config.add_cleanup(stack.close)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    is_checks_file = parent.config.stash[_REFERENCES].states_claims(file_path)
    return ClaimFile.from_parent(parent, path=file_path) if is_checks_file else None


@pytest.hookimpl(wrapper=True, trylast=True)
def pytest_make_collect_report(
    collector: pytest.Collector,
) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
    """Add a test for each claim that the collector brought to light, and that no checks file will collect."""
    stash = collector.config.stash
    is_checks_file = isinstance(collector, pytest.Module) and stash[_REFERENCES].states_claims(collector.path)
    if is_checks_file:
        # pytest is about to search the file's folder first, where a fractions.py would hide Python's own.
        import_module("anchorproofs.claims.outcome")
    with among_neighbours(collector.path) if is_checks_file else nullcontext(), listening() as heard:
        report = yield
    if not report.passed:
        stash[_WAITING] += [stated for stated in heard if stated.claim.file != collector.path]
        return report
    if isinstance(collector, pytest.Session):
        heard, stash[_WAITING][:] = stash[_WAITING] + heard, []
    own = {node.claim for node in report.result if isinstance(node, ClaimTest)}
    strays = stash[_ADOPTED].setdefault(collector, [])
    strays += _strays((stated for stated in heard if stated.claim not in own), collector.session)
    report.result += _tests_of(strays, collector, taken=(node.name for node in report.result))
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item: pytest.Item) -> Generator[None, None, None]:
    yield
    _check_waiting(item)


pytest_runtest_teardown = pytest_runtest_setup


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    try:
        yield
    except BaseException:
        # The test does not pass, whatever its claims come to.
        item.config.stash[_WAITING].clear()
        raise
    _check_waiting(item)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if isinstance(item, ClaimTest):
        vars(report)["claim_name"] = item.name.removesuffix(_CLOSING)
    return report


def pytest_sessionstart(session: pytest.Session) -> None:
    plugins = session.config.pluginmanager
    for writer in [plugin for plugin in plugins.get_plugins() if hasattr(type(plugin), "node_reporter")]:
        plugins.register(WholeNames(writer))


class WholeNames:
    """A plugin that has the JUnit writer call each claim by its own name, and not by a piece of its id."""

    def __init__(self, writer: Any) -> None:
        self.writer = writer

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "setup" and hasattr(report, "claim_name"):
            self.writer.node_reporter(report).add_attribute("name", report.claim_name)


class ClaimFile(pytest.Module):
    def collect(self) -> Iterator[pytest.Item]:
        yield from _tests_of(self.claims(), self)
        for line, reason in sorted(self.config.stash[_REFERENCES].idle_claims(self.path)):
            yield IdleClaim.from_parent(self, name=f"line {line}", line=line, reason=reason)

    def claims(self) -> list["Claim"]:
        # Every conftest.py may have the same name as a module, so the one that pytest has loaded is not sought again.
        module = self.config.pluginmanager.get_plugin(str(self.path)) or self.obj
        if not self.path.samefile(getattr(module, "__file__", None) or self.path.parent):
            raise self.CollectError(f"its claims were not checked: importing it gave {module!r}. Rename the file")
        return list(vars(module).get(REGISTER, []))


class ClaimTest(pytest.Item):
    def __init__(self, *, claim: "Claim", **node: Any) -> None:
        from anchorproofs.claims.catalog import marks_of

        super().__init__(**node)
        self.claim = claim
        for mark in marks_of(claim):
            self.own_markers.append(mark)
            self.keywords[mark.name] = mark
            if mark.name in _MARKS_FOR_PLAIN_TESTS:
                self.warn(pytest.PytestWarning(f"the mark {mark.name} has no effect on the claim {claim.name}"))
        if callable(claim):
            # pytest reads a mark's condition, if it is given as text, among the globals of this function.
            self.obj = inspect.unwrap(claim)

    def runtest(self) -> None:
        if failure := _failure(self.claim, self):
            pytest.fail(failure, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.claim.file, self.claim.line - 1, self.name


class IdleClaim(pytest.Item):
    """A line that looks like a claim and states none."""

    def __init__(self, *, line: int, reason: str, **node: Any) -> None:
        super().__init__(**node)
        self.line, self.reason = line, reason

    def runtest(self) -> None:
        pytest.fail(f"the claim at {self.path.name}:{self.line} was not checked: {self.reason}", pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.line - 1, self.name


def _tests_of(claims: Iterable["Claim"], parent: pytest.Collector, taken: Iterable[str] = ()) -> list[ClaimTest]:
    names, tests = {*taken}, []
    for claim in claims:
        name, repeat = claim.name, 1
        while name in names:
            repeat += 1
            name = f"{claim.name} ({repeat})"
        names.add(name)
        # pytest takes a `[` to open parameters that run to the end. It loses an id that does not close them.
        closed = name + _CLOSING if "[" in name and not name.endswith("]") else name
        is_asked_for = any(argument.endswith(f"::{name}") for argument in parent.config.args)
        node = {"name": name if is_asked_for else closed, "nodeid": f"{parent.nodeid}::{closed}"}
        tests.append(ClaimTest.from_parent(parent, claim=claim, **node))
    return tests


def _strays(heard: Iterable[Stated], session: pytest.Session) -> list["Claim"]:
    """The claims that are not left to a checks file: one in a folder of this run, or beside a file that was named."""
    config = session.config
    arguments = config.args if config.args_source == config.ArgsSource.ARGS else []

    def is_left_to_its_file(claim: "Claim") -> bool:
        file = Path(os.path.abspath(claim.file))
        named = (Path(os.path.abspath(config.invocation_params.dir / word.partition("::")[0])) for word in arguments)
        is_beside = any(path.parent == file.parent and path.is_file() for path in named)
        is_inside = any(map(session.isinitpath, (file, *file.parents)))
        return (is_beside or is_inside) and config.stash[_REFERENCES].states_claims(file)

    return [claim for claim, is_registered in heard if not (is_registered and is_left_to_its_file(claim))]


def _check_waiting(item: pytest.Item) -> None:
    """Check the claims that were stated inside a test or its fixtures, and fail the test if one does not pass."""
    waiting, failures = item.config.stash[_WAITING], []
    while waiting:
        claims = _strays(waiting, item.session)
        waiting.clear()
        for claim in claims:
            if failure := _failure(claim, item, claims):
                failures.append(f"{claim.file.name}:{claim.line}: {failure}")
    if failures:
        pytest.fail("\n\n".join(failures), pytrace=False)


@lru_cache(maxsize=1)
def _known(session: pytest.Session) -> list["Claim"]:
    """What `uses` may name: the claims of every collector, even those that `-k` or `--lf` leaves out."""
    known: dict[tuple[Path, int, str], Claim] = {}
    for collector, claims in session.config.stash[_ADOPTED].items():
        if isinstance(collector, ClaimFile):
            with suppress(Exception, pytest.skip.Exception), among_neighbours(collector.path), listening():
                claims = collector.claims() + claims
        known |= {(claim.file, claim.line, claim.name): claim for claim in claims}
    return list(known.values())


def _seed(config: pytest.Config) -> int:
    """`--claim-seed`, or else `--hypothesis-seed`, which may be any text, or else 0."""
    if config.option.claim_seed is not None:
        return int(config.option.claim_seed)
    text = config.getoption("hypothesis_seed", default=None) or "0"
    try:
        return int(text)
    except ValueError:
        return zlib.crc32(os.fsencode(text))


def _note_statistics(item: pytest.Item, outcome: "ClaimResult") -> None:
    """Leave the claim's statistics where Hypothesis's plugin looks for a test's. It prints them, also from a worker."""
    from anchorproofs.claims.tried import statistics

    title = item.nodeid if isinstance(item, ClaimTest) else f"{item.nodeid}, claim {outcome.claim.name}"
    text = statistics(title, [part.evidence for part in outcome.parts], [step.evidence for step in outcome.steps])
    earlier = vars(item).get("hypothesis_statistics")
    vars(item)["hypothesis_statistics"] = f"{earlier}\n\n{text}" if earlier else text


def _records_folder(cache: pytest.Cache | None) -> Path | None:
    """The folder in pytest's cache for the records of proofs, if there can be one."""
    with suppress(OSError):
        return cache.mkdir("anchorproofs-proofs") if cache else None
    return None


def _failure(claim: "Claim", item: pytest.Item, beside: Iterable["Claim"] = ()) -> str | None:
    """Check the claim, starting from the counterexamples that pytest's cache has kept. Unless it passes, say why."""
    from anchorproofs.claims.catalog import check_uses
    from anchorproofs.claims.guard import OutOfTime, guarded
    from anchorproofs.claims.outcome import run_claim
    from anchorproofs.claims.plan import Plan
    from anchorproofs.claims.proofs.own_records import kept_in
    from anchorproofs.claims.remembered import recalled, to_store

    # Each claim has an entry of its own, so no two workers write to one.
    key = "anchorproofs/" + hashlib.sha256(ascii((item.nodeid, claim.name)).encode()).hexdigest()[:32]
    option, cache = item.config.option, getattr(item.config, "cache", None)
    past = recalled(cache.get(key, None)) if cache else ()
    try:
        with guarded(option.claim_timeout), kept_in(_records_folder(cache)):
            known = (*beside, *_known(item.session))
            check_uses([claim], known)
            outcome = run_claim(claim, Plan.for_pytest(option.claim_cases, _seed(item.config), past), known)
    except (InputError, OutOfTime, ProcessDied) as error:
        return f"{claim.name} was not checked: {error}"
    if item.config.getoption("hypothesis_show_statistics", default=False):
        _note_statistics(item, outcome)
    stored = to_store((checked.result for checked in outcome.parts + outcome.steps), past)
    if cache and stored:
        # A cache that cannot be written warns, and under `-W error` that would change the outcome.
        with suppress(pytest.PytestCacheWarning):
            cache.set(key, stored)
    faults = outcome.faults
    if not faults:
        return None
    heading = f"{claim.name} was expected to be {'refuted' if claim.expect == 'refuted' else 'true'}"
    if all(fault.proof_fault and not fault.verdict.exit_status for fault in faults):
        heading = f"the proof of {claim.name} does not go through"
    return "\n\n".join([heading, *map(str, faults)])
