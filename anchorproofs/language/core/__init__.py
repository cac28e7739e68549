"""The tree of a statement, and what each name and built-in in it means. Trusted."""
