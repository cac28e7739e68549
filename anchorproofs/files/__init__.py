"""Readers for the files that users bring: survey data and manuscripts."""
