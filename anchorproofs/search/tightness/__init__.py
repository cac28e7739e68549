"""How tight a bound is: its supremum, its limits, and its ratio in everyday cases."""
