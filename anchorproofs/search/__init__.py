"""The choice of cases to judge. A fault here loses a case, and never misjudges one."""
