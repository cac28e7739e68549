"""Certified numerics for the chain: stationary expectations, laws, couplings and mixing."""
