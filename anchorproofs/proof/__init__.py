"""From a statement to a proof, or to an exact counterexample. Trusted."""
