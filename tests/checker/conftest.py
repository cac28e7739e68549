import pytest


@pytest.fixture
def written():
    """A certificate that is written by hand. It claims that the statement is true, unless `fields` say otherwise."""

    def certificate(statement, population=None, witnesses=None, **fields):
        setting = {"people": "2", "family": None, "population": population, "values": {}, "laws": {}, "assumptions": []}
        whole = {"version": "1", "claim": "proof", "statement": statement, **setting, **fields}
        return whole if "boxes" in fields else whole | {"witnesses": witnesses or {}}

    return certificate
