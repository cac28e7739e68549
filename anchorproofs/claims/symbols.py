"""Text of the statement language in the paper's symbols, for a reader."""

import re

_SYMBOLS = {"lam": "λ", "lam1": "λ₁", "lam2": "λ₂", "eps": "ε", "theta": "θ", "rho": "ρ", "mu": "μ", "nu": "ν"}
_SYMBOLS |= {f"lam_{whose}": f"λ_{whose}" for whose in ("min", "max", "U", "V")} | {"<=": "≤", ">=": "≥", "!=": "≠"}


def in_symbols(text: str) -> str:
    """The text with λ for lam, ≤ for <=, and so on."""
    return re.sub(r"\w+|[<>!]=", lambda word: _SYMBOLS.get(word[0], word[0]), text)
