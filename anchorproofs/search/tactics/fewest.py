"""A part of a list that is enough for some purpose, and from which no item can be left out."""

from collections.abc import Callable
from typing import TypeVar

Item = TypeVar("Item")


def fewest(items: list[Item], are_enough: Callable[[list[Item]], bool]) -> list[Item]:
    """Leave out runs of items, the late ones first: halves, then quarters, and so on down to single items."""
    size = len(items)
    while size := (size + 1) // 2:
        for end in range(len(items), 0, -size):
            if are_enough(rest := items[: max(end - size, 0)] + items[end:]):
                items = rest
        if size == 1:
            break
    return items
