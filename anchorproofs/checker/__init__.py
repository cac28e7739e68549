"""A checker of certificates for the chain O' = (1 - lam) med(U, V, O) + lam O, which stands alone.

    python -I -S checker FILE

It imports only the standard library, computes with whole numbers and `Fraction`, and looks for nothing: whatever is
hard to find is a witness in the file, which is put to an inequality. It prints what it confirmed. Read in this order:

    limits.py        the refusals, and the limits on a file and on the work
    intervals.py     arithmetic on enclosures
    polynomials.py   exact piecewise polynomials
    bands.py         enclosures of functions
    trees.py         what a statement may say, and how it is printed
    witnesses.py     what a witness is
    populations.py   populations and families
    chain.py         one round, exactly
    case.py          functions of numbers, in one case
    laws.py          laws, between two CDFs
    means.py         means and distances
    quantities.py    theta, quantiles, variances, the distortion and mixing times
    claims.py        the claims, and the words for them
"""

import json
from pathlib import Path
from typing import Any

from .case import is_random
from .claims import Claim
from .limits import BYTES, METER, WORK, NotConfirmed, PastALimit, Unreadable
from .trees import node, quoted

__all__ = ["NotConfirmed", "Unreadable", "confirm", "confirm_file"]


def confirm(certificate: object) -> str:
    """The text of what a certificate shows, or each of a list of them. It raises `NotConfirmed` or `Unreadable`."""
    METER.left = WORK
    node.cache_clear()
    is_random.cache_clear()
    try:
        claims = [
            Claim(data) for data in (certificate if isinstance(certificate, list) and certificate else [certificate])
        ]
        return "\n\n".join(claim.confirmed() for claim in claims)
    except PastALimit as limit:
        raise NotConfirmed(str(limit)) from None
    except RecursionError:
        raise Unreadable("the statement is nested too deeply") from None


def confirm_file(path: str | Path) -> str:
    """What `confirm` says of a file that is a certificate, or that has one in its field "certificate"."""
    try:
        with open(path, "rb") as file:
            content = file.read(BYTES + 1)
    except OSError as error:
        raise Unreadable(f"cannot read the file: {error.strerror}") from None
    if len(content) > BYTES:
        raise Unreadable(f"the file is past the limit of {BYTES:,} bytes")
    try:
        # No number of JSON's own is read, so none can be a float or a slow one. A certificate has only strings.
        data = json.loads(
            content, object_pairs_hook=_object, parse_float=_unread, parse_int=_unread, parse_constant=_unread
        )
    except (ValueError, RecursionError):
        raise Unreadable("the file is not JSON, or is nested too deeply") from None
    if isinstance(data, dict) and "version" in data and "certificate" not in data:
        return confirm(data)
    if not isinstance(data, dict) or not data.get("certificate"):
        raise Unreadable("the file holds no certificate")
    others = '\nOnly the above is confirmed. Nothing in the file outside its field "certificate" was read.'
    return confirm(data["certificate"]) + others * (len(data) > 1)


def _unread(number: str) -> object:
    return ...


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise Unreadable(f"the key {quoted(name)} stands twice in one object")
        found[name] = value
    return found
