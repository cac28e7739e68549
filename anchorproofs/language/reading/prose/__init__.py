"""A lemma as a draft words it, with "Let", "Then" and "When G is uniform". lemma.py is the door.

Every word must be read. One that no phrase has is refused, since it may deny, quantify or assume something.

- words.py parts the words from the formulas, and formulas.py tells what kind each formula is.
- sentences.py finds the hypotheses and the conclusions. hypotheses.py, population.py and comparisons.py read one each.
- scopes.py gives each conclusion its hypotheses.
- statement.py makes one statement of them, which is then read as any other.
"""
