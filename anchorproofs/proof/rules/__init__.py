"""The rules of proof, which alone can make a theorem. Trusted."""
