"""The statements of a LaTeX manuscript."""
