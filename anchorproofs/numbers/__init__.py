"""Exact and enclosed real numbers, polynomials and piecewise functions. Trusted."""
