"""`check`, `sharpen`, `claim` and the audit: the steps from a statement to its result."""
