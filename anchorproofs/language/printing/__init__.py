"""From a tree to plain text or LaTeX."""
