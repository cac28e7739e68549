"""Populations, the update rule and the kernel. Trusted."""
