"""From a tree and a case to an enclosure."""
