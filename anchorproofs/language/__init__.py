"""The statement language: grammar, tree and printers."""
