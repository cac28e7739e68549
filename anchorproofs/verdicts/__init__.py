"""Domains, the judging of one case, and the count that gives a verdict. Trusted."""
