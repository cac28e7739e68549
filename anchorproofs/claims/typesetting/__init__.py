"""A result as a paper would print it: the lemma, and its proof, its counterexample or its evidence."""
