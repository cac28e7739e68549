"""A statement split into cases, each a rational function whose sign Z3 settles. Trusted."""
