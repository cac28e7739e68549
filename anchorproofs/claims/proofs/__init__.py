"""Proofs by the rules, as a user meets them: what may be cited, written steps, grants, records and outlines."""
