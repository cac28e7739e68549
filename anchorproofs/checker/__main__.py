"""python -I -S checker FILE. The exit status is 0 if it is confirmed, 1 if not, and 2 if it is unreadable."""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print(f"usage: {__doc__}", file=sys.stderr)
        return 2
    # This folder is loaded as a package by its place, so it may have any name. It is left as it is.
    sys.dont_write_bytecode = True
    spec = spec_from_file_location("checker", Path(__file__).with_name("__init__.py"))
    assert spec and spec.loader
    checker = sys.modules["checker"] = module_from_spec(spec)
    spec.loader.exec_module(checker)
    try:
        print(checker.confirm_file(arguments[0]))
    except checker.NotConfirmed as reason:
        print(f"not confirmed: {reason}")
        return 1
    except checker.Unreadable as reason:
        print(f"unreadable: {reason}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
