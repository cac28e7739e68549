"""Populations, rounds, and the Chain. Trusted."""
