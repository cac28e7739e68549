"""The search for a proof. It can only call the rules, so a fault here loses a proof and cannot invent one."""
