"""The pytest plugin: every `claim` is a test.

It loads in every pytest run of the environment, so it imports nothing heavy until it meets a claim.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from anchorproofs.claims.discovery import states_claims
from anchorproofs.errors import InputError

if TYPE_CHECKING:
    from anchorproofs.claims.declarations import Claim

# Cases only cross-check a statement that is proved. It gets one of them for each so many.
_CASES_FOR_ONE = 25


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("anchorproofs")
    group.addoption("--claim-cases", type=int, default=200, help="cases for each part of a claim (200)")
    group.addoption("--claim-seed", type=int, default=0, help="the seed of the cases (0)")
    group.addoption("--claim-timeout", type=float, default=600, help="seconds for each claim, or 0 for no limit (600)")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    return ClaimFile.from_parent(parent, path=file_path) if states_claims(file_path) else None


class ClaimFile(pytest.Module):
    def collect(self) -> Iterator[pytest.Item]:
        from anchorproofs.claims.declarations import REGISTER

        names: list[str] = []
        for claim in vars(self.obj).get(REGISTER, []):
            names.append(claim.name)
            repeat = names.count(claim.name)
            yield ClaimTest.from_parent(self, name=claim.name + f" ({repeat})" * (repeat > 1), claim=claim)


class ClaimTest(pytest.Item):
    def __init__(self, *, claim: "Claim", **node: Any) -> None:
        super().__init__(**node)
        self.claim = claim

    def runtest(self) -> None:
        from anchorproofs.claims.catalog import check_uses
        from anchorproofs.claims.check import Plan
        from anchorproofs.claims.guard import OutOfTime, guarded
        from anchorproofs.claims.outcome import CLAIM_BUDGET, run_claim

        option, claim = self.config.option, self.claim
        try:
            with guarded(option.claim_timeout):
                known = tuple(item.claim for item in self.session.items if isinstance(item, ClaimTest))
                check_uses([claim], known)
                few = -(-option.claim_cases // _CASES_FOR_ONE)
                plan = Plan(option.claim_cases, option.claim_seed, CLAIM_BUDGET, tightness=False, cases_if_proved=few)
                faults = run_claim(claim, plan, known).faults
        except (InputError, OutOfTime) as error:
            raise pytest.fail.Exception(f"{claim.name} was not checked: {error}", pytrace=False) from None
        if faults:
            heading = f"{claim.name} was expected to be {'refuted' if claim.expect == 'refuted' else 'true'}"
            if all(fault.proof_fault and not fault.verdict.exit_status for fault in faults):
                heading = f"the proof of {claim.name} does not go through"
            pytest.fail("\n\n".join([heading, *map(str, faults)]), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.claim.line - 1, self.name
