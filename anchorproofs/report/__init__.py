"""The report in each of its forms, and the figures."""
