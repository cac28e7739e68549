"""Certified checks for the paper "Anchored Sequential Deliberation"."""
