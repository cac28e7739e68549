"""The inequalities that turn a proposal into an enclosure. Trusted."""
