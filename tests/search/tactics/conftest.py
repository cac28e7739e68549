import pytest

from anchorproofs.claims.options import Options
from anchorproofs.verdicts.goals import goals


@pytest.fixture
def goal_of():
    """The one assertion that a statement makes, under the options of `check`."""

    def goal_of(statement, **options):
        (goal,) = goals(Options(**options).conjectures(statement)[1][0])
        return goal

    return goal_of
