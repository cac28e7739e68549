"""One run of Hypothesis, which generates a batch of cases. It is meant for the child process, and only for that.

While Hypothesis runs, it reseeds the global random generators and changes the recursion limit, and a run inside a
user's own `@given` fails that test's health check. In the child it meets none of the user's threads, tests or profiles.
"""

import os
from typing import Any

try:
    os.getcwd()
except FileNotFoundError:
    # Hypothesis cannot be imported in a working folder that has been deleted.
    os.chdir(os.path.dirname(os.__file__))

import hypothesis
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.internal.conjecture import providers

from anchorproofs.evaluation.case import Case
from anchorproofs.search.cases.strategies import cases

_SETTINGS = hypothesis.settings(
    phases=[hypothesis.Phase.generate],
    derandomize=False,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
    verbosity=hypothesis.Verbosity.quiet,
    backend="hypothesis",
)


def batch(seed: str, size: int, *arguments: Any) -> list[Case]:
    """Return `size` examples of `cases(*arguments)`, or fewer if those are all that it has.

    They depend only on the seed and on the version of Hypothesis.
    """
    _ignore_the_surroundings()
    examples: list[Case] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(_SETTINGS, max_examples=size + 1)
    @hypothesis.given(cases(*arguments))
    def collect(case: Case) -> None:
        examples.append(case)

    collect()
    # Every run opens with the simplest example, whatever the seed, so a full batch leaves that one out.
    return examples[-size:]


def _ignore_the_surroundings() -> None:
    """Keep Hypothesis from writing a .hypothesis folder, and from mixing the constants of loaded modules into draws.

    No setting turns off the search for constants. Without the second line the draws would be the same, as it leaves
    out whole numbers below 100, but in an editable install each process would parse this package's source.
    """
    set_hypothesis_home_dir(os.devnull)
    vars(providers)["is_local_module_file"] = lambda path: False
