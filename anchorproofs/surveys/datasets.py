"""Tables in the files of Stata and SPSS, which pyreadstat reads.

A damaged file can crash that library's C code, so it runs in a child process: this module, as a script.
"""

import io
import math
import os
import pickle
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Mapping
from typing import Any

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean, folded
from anchorproofs.surveys.table import Layout, Remarks, Table

# Before Stata 13, a file opens with its version, its byte order and a 1.
_SIGNATURES = {"Stata": re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"), "SPSS": re.compile(rb"\$FL[23]")}
_MOST_ROWS = 5_000_000
_MOST_CODES_SHOWN = 8
_GAP = "."  # not empty, since a row of empty cells would not count as a respondent


def program_of(content: bytes) -> str | None:
    return next((program for program, signature in _SIGNATURES.items() if signature.match(content)), None)


def read_dataset(content: bytes, program: str, named: Mapping[str, str]) -> Table:
    """The columns that each flag in `named` gives, with a gap for each value that the file declares missing."""
    if content.startswith(b"<stata_dta>") and b"</stata_dta>" not in content[-1024:]:
        raise _unreadable(program, "it is cut short")  # the library would read it, and lose the labels
    child = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=pickle.dumps((content, program, named)),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        check=False,
    )
    if child.returncode:
        reason = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise _unreadable(program, reason or "its reader crashed")
    result: Table | InputError = pickle.loads(child.stdout)
    if isinstance(result, InputError):
        raise result
    return result


def _answer_parent() -> None:
    result: Table | InputError
    try:
        result = _table(*pickle.load(sys.stdin.buffer))
    except InputError as error:
        result = error
    pickle.dump(result, sys.stdout.buffer)


def _table(content: bytes, program: str, named: Mapping[str, str]) -> Table:
    _, about, _ = _read(content, program, metadataonly=True)
    whole = _layout(about.column_names)
    wanted = [whole.names[at] for at in whole.places(named) if at is not None]
    own_weight = _own_weight(content, program, about)
    _check_size(about)
    # Some SPSS files do not say how many rows they have until they are read.
    values, about, notes = _read(content, program, usecols=wanted, user_missing=True, row_limit=_MOST_ROWS + 1)
    _check_size(about)
    if own_weight and folded(own_weight) != folded(named.get("--weights", "")):
        notes.append(f"the file is weighted by {own_weight!r}, which was not applied: give --weights {own_weight}")

    remarks = Remarks(*notes)
    columns, labels = zip(*(_column(values[name], name, program, about, remarks) for name in wanted), strict=True)
    rows = [(line, list(cells)) for line, cells in enumerate(zip(*columns, strict=True), 1)]
    return Table(_layout(wanted), rows, None, remarks, dict(enumerate(labels)))


def _column(
    values: list[Any], name: str, program: str, about: Any, remarks: Remarks
) -> tuple[list[str], dict[str, str]]:
    """The column's cells as text, and the label of each code."""
    is_single = about.readstat_variable_types[name] == "float"
    labels = {_text(code, is_single): clean(label) for code, label in about.variable_value_labels.get(name, {}).items()}
    counts = Counter(values)
    texts = {value: _text(value, is_single) for value in counts}
    if declared := [value for value in counts if _is_declared_missing(value, name, about)]:
        dot = "." if program == "Stata" else ""
        codes = sorted(_labelled(dot + texts[value], labels.get(texts[value], "")) for value in declared)
        if len(codes) > _MOST_CODES_SHOWN:
            codes = [*codes[:_MOST_CODES_SHOWN], "..."]
        count = sum(counts[value] for value in declared)
        remarks.add(f"the file marks {name!r} as missing in {count} of its rows ({', '.join(codes)})")
        texts |= dict.fromkeys(declared, _GAP)
    return [texts[value] for value in values], labels


def _own_weight(content: bytes, program: str, about: Any) -> str | None:
    """The column that SPSS's WEIGHT BY or Stata's svyset names. pyreadstat reports neither."""
    if program == "Stata":
        # The name of a characteristic is padded to 33 or 129 bytes, and its value follows.
        weights = re.findall(rb"_svy_wvar\0(?:.{23}|.{119})(\w+)\0", content, re.DOTALL)
        return next((name for name in about.column_names if name.encode() in weights), None)
    # The header counts the place of the weight from 1, in the 8-byte slots of a row. Byte 64 shows the byte order.
    place, slot = int.from_bytes(content[76:80], "little" if content[64] else "big"), 1
    for name in about.column_names:
        if slot == place:
            return str(name)
        slot += math.ceil(about.variable_storage_width[name] / 8)
    return None


def _labelled(code: str, label: str) -> str:
    """The code with its label, which may begin with the code already, as in "-9. Refused"."""
    return label if re.match(rf"{re.escape(code)}\b", label) else f"{code} {label}".rstrip()


def _check_size(about: Any) -> None:
    if (about.number_rows or 0) > _MOST_ROWS:
        raise InputError(f"it has over {_MOST_ROWS:,} rows: save a copy with only what is needed")


def _layout(names: list[str]) -> Layout:
    return Layout(tuple(names), has_header=True, first_row=1, title_rows=0, width=len(names))


def _read(content: bytes, program: str, **options: Any) -> tuple[Any, Any, list[str]]:
    """The columns by name, what the file says about them, and a note if the encoding had to be assumed."""
    import pyreadstat

    read: Any = pyreadstat.read_dta if program == "Stata" else pyreadstat.read_sav
    options |= {"output_format": "dict", "disable_datetime_conversion": True}
    try:
        values, about = read(io.BytesIO(content), **options)
    except (pyreadstat.ReadstatError, UnicodeDecodeError):
        # One label in the wrong encoding stops the reader. Any other fault stops it again.
        try:
            values, about = read(io.BytesIO(content), encoding="LATIN1", **options)
        except pyreadstat.ReadstatError as error:
            raise _unreadable(program, str(error)) from None
        return values, about, ["some text is not in the encoding that the file names, so it was read as Latin-1"]
    return values, about, []


def _unreadable(program: str, reason: str) -> InputError:
    return InputError(f"it could not be read as a file of {program} ({reason}): save it again, or as CSV")


def _is_declared_missing(value: Any, name: str, about: Any) -> bool:
    """Whether the value is one of Stata's codes .a to .z, or in the codes and ranges that an SPSS file names."""
    if value is None:
        return False
    ranges = about.missing_ranges.get(name, ())
    return value in about.missing_user_values.get(name, ()) or any(ends["lo"] <= value <= ends["hi"] for ends in ranges)


def _text(value: object, is_single: bool) -> str:
    if not isinstance(value, float):
        return _GAP if value is None else str(value).strip() or _GAP
    if is_single:
        import numpy as np

        # Stata stores 0.9 in four bytes, as 0.89999998. Its shortest spelling is what was typed.
        value = float(str(np.float32(value)))
    return f"{value:.15g}"


if __name__ == "__main__":
    _answer_parent()
