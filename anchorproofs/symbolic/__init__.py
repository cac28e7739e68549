"""Exact reductions to rational functions, and closed forms. Trusted."""
