"""The statement language: its grammar, its tree, its built-ins and its printers. Trusted."""
