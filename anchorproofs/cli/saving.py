"""The option `--save`, which writes a result with its certificate and says what it wrote."""

from pathlib import Path
from typing import Any

from anchorproofs.cli.output import note
from anchorproofs.writing import write_together


def save_result(fields: dict[str, Any], what: str, path: Path, *, needs_a_certificate: bool = False) -> None:
    """Write the JSON of a result, which is a `what`. One that `needs_a_certificate` is worth nothing without it."""
    from anchorproofs.claims.saved import encoded, with_certificate

    saved = with_certificate(fields)
    refusal = saved["no_certificate"]
    if refusal and needs_a_certificate:
        note(f"no counterexample to save to {path}, and the {what} has no certificate: {refusal}")
        return
    write_together({path: encoded(saved)})
    note(f"saved the {what} to {path}, " + (f"with no certificate: {refusal}" if refusal else "with its certificate"))
    if saved.get("low") != fields.get("low") or saved.get("high") != fields.get("high"):
        note(f"the saved enclosure is the one that the checker confirms: [{saved['low']}, {saved['high']}]")
