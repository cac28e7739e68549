"""The search for the worst case of a statement."""
