"""Exact derivations and the provers."""
