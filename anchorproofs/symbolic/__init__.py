"""Closed forms: those of `derive`, and SymPy's derivations of the paper's formulas."""
