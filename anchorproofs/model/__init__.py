"""Populations, the update rule, and the quantities that one round determines."""
