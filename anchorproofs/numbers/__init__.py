"""Exact and enclosed real numbers, polynomials and piecewise functions. Trusted.

real.py states the contract that all of them keep: the true value lies in the enclosure.
"""
