import os
import sys
from importlib.machinery import PathFinder


def _search_the_working_folder_last() -> None:
    """Undo what `python -m` does: with the working folder first, a random.py there would hide Python's own.

    The folder stays first if the workers would otherwise import another copy of this package.
    """
    reordered = [*sys.path[1:], sys.path[0]]
    spec = PathFinder.find_spec("anchorproofs", reordered)
    if not sys.flags.safe_path and spec and os.path.dirname(spec.origin or "") == os.path.dirname(__file__):
        sys.path[:] = reordered


if __name__ == "__main__":
    _search_the_working_folder_last()
    from anchorproofs.cli import main

    main()
