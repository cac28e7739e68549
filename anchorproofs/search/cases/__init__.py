"""Where cases come from: Hypothesis's strategies, the corners of a domain, and ways to move a case."""
