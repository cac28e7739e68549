"""Work in floats that proposes certificates. A fault here costs width, and never truth."""
