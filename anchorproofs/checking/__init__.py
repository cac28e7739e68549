"""Claims, the search for counterexamples, verdicts and the audit."""
