"""From plain text or LaTeX to a tree. Trusted."""
